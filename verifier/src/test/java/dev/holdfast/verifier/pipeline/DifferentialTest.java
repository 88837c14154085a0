package dev.holdfast.verifier.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Holds the model to Open vSwitch's {@code ofproto/trace} on generated pipelines. For a longer run,
 * set the properties {@code holdfast.seed} and {@code holdfast.pipelines}.
 */
class DifferentialTest {
  private static final String RESULT = "Datapath actions: ";
  private static final int PACKETS = 25;
  private static final int MAX_WAYS = 500;

  /** What the compared packets must have met, as the model's explanations word it. */
  private static final List<String> FEATURES =
      List.of(
          "action set",
          "watch_port",
          "watch_group",
          "no bucket is live",
          "ingress port",
          "IN_PORT",
          "push_mpls",
          "pop_mpls",
          "pop_vlan",
          "dec_ttl",
          "learn(",
          "table=5,",
          "move:",
          "without end");

  private final Map<String, Integer> counts = new TreeMap<>();

  /** The ports and learnt rules of the modelled switch. It makes select choices by counting. */
  private static final class Bench implements Surroundings {
    final Set<Integer> down = new TreeSet<>();
    final Map<Rule.Id, Rule> learnt = new HashMap<>();
    int way;
    boolean hashed;

    @Override
    public boolean isLive(int port) {
      return !down.contains(port);
    }

    @Override
    public int[] ports() {
      return IntStream.rangeClosed(1, RandomPipeline.PORTS).toArray();
    }

    @Override
    public boolean isHost(long address) {
      return true;
    }

    @Override
    public int choose(int count) {
      hashed = true;
      int choice = way % count;
      way /= count;
      return choice;
    }

    @Override
    public Datapath added() {
      return new Datapath(learnt.values(), List.of());
    }
  }

  @Test
  void theModelDoesWhatOpenVSwitchDoes(@TempDir Path folder) throws Exception {
    assumeTrue(ScratchSwitch.find("ovs-vswitchd").isPresent(), "Open vSwitch is not installed");
    long first = Long.getLong("holdfast.seed", 1);
    int pipelines = Integer.getInteger("holdfast.pipelines", 120);
    try (ScratchSwitch real = new ScratchSwitch(folder)) {
      real.start(RandomPipeline.PORTS);
      for (long seed = first; seed < first + pipelines; seed++) {
        compare(real, seed);
      }
    }
    System.out.println("Agreed with ofproto/trace: " + counts);
    assertThat(counts.get("compared")).isGreaterThan(pipelines * PACKETS * 8 / 10);
    assertThat(counts.keySet()).containsAll(FEATURES);
  }

  private void compare(ScratchSwitch real, long seed) throws Exception {
    // A trace learns only from a generated packet, whose hash cannot be set: so no select groups.
    boolean learns = seed % 3 == 0;
    RandomPipeline pipeline = new RandomPipeline(seed, learns);
    Datapath model = new Datapath(pipeline.rules, pipeline.groups);
    Bench bench = new Bench();
    for (int port = 1; port <= RandomPipeline.PORTS; port++) {
      boolean down = pipeline.chance(0.3);
      real.appctl("netdev-dummy/set-admin-state", "p" + port, down ? "down" : "up");
      if (down) {
        bench.down.add(port);
      }
    }
    // Loading comes second, so that the switch has taken in the ports' states by its end.
    real.load(pipeline.rules, pipeline.groups);
    for (int i = 0; i < PACKETS; i++) {
      Match packet = pipeline.packet();
      int port = pipeline.port();
      String flow = packet.inPort(port) + (packet.term(Field.IP_PROTO) == null ? "" : ",nw_ttl=64");
      String trace =
          learns
              ? real.appctl("ofproto/trace", "br", flow, "--generate")
              : real.appctl("ofproto/trace", "br", flow + ",dp_hash=" + (i + 1));
      String actions =
          trace
              .substring(trace.lastIndexOf(RESULT) + RESULT.length())
              .lines()
              .findFirst()
              .orElseThrow();
      List<String> expected = DatapathActions.copies(packet, actions);
      Passage passage = closest(model, bench, port, Headers.of(packet), expected);
      if (passage.met(Passage.Mishap.UNMODELLED)) {
        counts.merge("unmodelled", 1, Integer::sum);
      } else {
        assertThat(DatapathActions.copies(passage))
            .as(
                () ->
                    "seed %d, ports down %s%n%s%nThe model:%n%s"
                        .formatted(
                            seed,
                            bench.down,
                            trace.replaceAll(" {20,}", " "),
                            String.join("\n", passage.explain())))
            .isEqualTo(expected);
        count(passage);
      }
      if (learns && passage.met(Passage.Mishap.UNMODELLED)) {
        return;
      }
      passage.learnt().forEach(rule -> bench.learnt.put(rule.id(), rule));
    }
  }

  /** Looks for the choices of select buckets under which the model does as the switch did. */
  private static Passage closest(
      Datapath model, Bench bench, int port, Headers packet, List<String> expected) {
    Passage fallback = null;
    for (int way = 0; way < MAX_WAYS; way++) {
      bench.way = way;
      bench.hashed = false;
      Passage passage = model.receive(port, packet, bench);
      if (!bench.hashed || DatapathActions.copies(passage).equals(expected)) {
        return passage;
      }
      fallback = fallback == null || passage.met(Passage.Mishap.UNMODELLED) ? passage : fallback;
    }
    return fallback;
  }

  private void count(Passage passage) {
    counts.merge("compared", 1, Integer::sum);
    String story = String.join("\n", passage.explain());
    FEATURES.stream()
        .filter(story::contains)
        .forEach(feature -> counts.merge(feature, 1, Integer::sum));
  }
}
