package dev.holdfast.core.ovsdb;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class BfdPlannerTest {
  private static final Link LINK =
      new Link(new PortId(new DatapathId(1), 1), new PortId(new DatapathId(2), 1));
  private static final Map<Link, Duration> WANTED = Map.of(LINK, Duration.ofMillis(10));
  private static final String OURS =
      """
      {"bfd": ["map", [["enable", "true"], ["min_rx", "10"], ["min_tx", "10"]]],
       "external_ids": ["map", [["holdfast-bfd", "true"]]]}""";
  private static final String THEIRS = "{\"bfd\": [\"map\", [[\"enable\", \"true\"]]]}";

  private final OvsdbClient database =
      new OvsdbClient(Endpoint.parse("127.0.0.1:1"), null, Map.of(), () -> {});
  private final BfdPlanner planner = new BfdPlanner(Duration.ofSeconds(30));

  @Test
  void needsBothEnds() throws IOException {
    assertThat(planner.plan(WANTED, Map.of(LINK.from(), row("{}")), Instant.EPOCH)).isEmpty();
    assertThat(plan(WANTED, "{}", 0)).hasSize(4);
  }

  @Test
  void writesOnlyWhatDiffers() throws IOException {
    assertThat(plan(WANTED, OURS, 0)).isEmpty();
    assertThat(plan(Map.of(LINK, Duration.ofMillis(20)), OURS, 0).toString())
        .contains("[min_tx, 20]");
  }

  @Test
  void leavesTheOperatorsSessionsAlone() throws IOException {
    assertThat(plan(WANTED, THEIRS, 0)).isEmpty();
    assertThat(plan(Map.of(), THEIRS, 1)).isEmpty();
    assertThat(plan(Map.of(), THEIRS, 100)).isEmpty();
  }

  @Test
  void endsASessionThatNobodyHasWantedForLongEnough() throws IOException {
    assertThat(plan(Map.of(), OURS, 0)).isEmpty();
    assertThat(plan(WANTED, OURS, 20)).isEmpty();
    assertThat(plan(Map.of(), OURS, 21)).isEmpty();
    assertThat(plan(Map.of(), OURS, 50)).isEmpty();
    assertThat(plan(Map.of(), OURS, 51).toString()).contains("[bfd, delete").doesNotContain("true");
  }

  private List<Object> plan(Map<Link, Duration> wanted, String columns, int second)
      throws IOException {
    return planner
        .plan(
            wanted,
            Map.of(LINK.from(), row(columns), LINK.to(), row(columns)),
            Instant.ofEpochSecond(second))
        .getOrDefault(database, List.of());
  }

  private Interface row(String columns) throws IOException {
    return new Interface(
        database, new Row("Interface", "id", new ObjectMapper().readTree(columns)));
  }
}
