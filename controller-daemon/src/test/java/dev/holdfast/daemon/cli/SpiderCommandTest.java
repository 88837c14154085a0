package dev.holdfast.daemon.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpiderCommandTest {
  private static final String ALL_PAIRS = "apps: {spider: {}}";

  @TempDir Path folder;
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private int run(String config, String words) throws IOException {
    Path file = Files.writeString(folder.resolve("holdfast.yaml"), config);
    String[] arguments =
        Stream.concat(Splitter.on(' ').splitToStream(words), Stream.of("-c", file.toString()))
            .toArray(String[]::new);
    return Main.execute(new PrintWriter(out), new PrintWriter(err), arguments);
  }

  @Test
  void printsThePathsAndEverySwitchsPipeline() throws IOException {
    assertThat(run(ALL_PAIRS, "spider compile -t ring:5")).isZero();
    assertThat(out.toString())
        .contains(
            "# 20 demands with 20 local and 10 remote detours",
            "# 00:00:00:00:00:01 > 00:00:00:00:00:03: s1 s2 s3\n",
            "#   without s1:2-s2:2 or s2: from s1 s5 s4 s3\n",
            "#   without s2:3-s3:2: back to s1 s5 s4 s3\n",
            "# switch s1\n",
            "# switch s5\n",
            "type=ff",
            "learn(");
  }

  @Test
  void printsOneSwitch() throws IOException {
    assertThat(run(ALL_PAIRS, "spider compile -t ring:5 --switch s2")).isZero();
    assertThat(out.toString()).contains("# switch s2").containsOnlyOnce("# switch");
    assertThat(run(ALL_PAIRS, "spider compile -t ring:5 --switch s9")).isEqualTo(2);
    assertThat(err.toString()).contains("there is no switch 's9'");
  }

  @Test
  void drawsTheStateMachinesWithTheConfiguredTimers() throws IOException {
    String config = "apps: {spider: {probe-period: 3s, hold-detour: {idle: 1s, hard: 5s}}}";
    assertThat(run(config, "spider compile --graphviz")).isZero();
    assertThat(out.toString())
        .startsWith("digraph")
        .contains(
            "FAULT_SIGNALLED -> DETOUR_ENABLED [label=\"idle for 1s, or after 5s\"]",
            "DETOUR_ENABLED -> PROBE_NEEDED [label=\"after 3s\"]",
            "FAULT_RESOLVED -> NORMAL [label=\"at once\"]",
            "ASKED -> DOWN [label=\"nothing for 250us\"]");
  }

  @Test
  void refusesAPathThatTheTopologyLacks() throws IOException {
    String config =
        "apps: {spider: {demands: [{from: 10.0.0.1, to: 10.0.0.3, primary: [s1, s3]}]}}";
    assertThat(run(config, "spider compile -t ring:5")).isEqualTo(2);
    assertThat(err.toString()).contains("10.0.0.1 > 10.0.0.3: there is no link between s1 and s3");
    assertThat(out.toString()).isEmpty();
  }

  @Test
  void saysWhatIsMissing() throws IOException {
    assertThat(run("apps: {forwarding: {}}", "spider compile -t ring:5")).isEqualTo(2);
    assertThat(run(ALL_PAIRS, "spider compile")).isEqualTo(2);
    assertThat(err.toString()).contains("does not name spider", "--topology");
  }

  @Test
  void checkRefusesATimerThatCannotBeHonoured() throws IOException {
    assertThat(run("apps:\n  spider:\n    hold-return: {idle: 20ms, hard: 1s}", "check"))
        .isEqualTo(2);
    assertThat(err.toString()).contains(":3:", "idle cannot be 20ms", "whole seconds");
  }

  @Test
  void verifyFollowsTheSwitchesState() throws IOException {
    assertThat(run(ALL_PAIRS, "verify -t ring:7 --failures 1")).as("%s%s", out, err).isZero();
    assertThat(run(ALL_PAIRS, "verify -t grid:3x3 --failures 2")).isEqualTo(1);
  }
}
