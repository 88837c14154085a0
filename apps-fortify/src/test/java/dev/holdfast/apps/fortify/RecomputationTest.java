package dev.holdfast.apps.fortify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.fortify.backups.NamedStrategy;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.core.offline.OfflineController;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.verifier.topology.Shapes;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the app sends to the switches as the network changes, on a clock that the test moves. */
class RecomputationTest {
  private static final String FIGURE_5 = "s5-s4 s5-s2 s2-s1 s1-s4 s5-s3 s3-s2 s2-s4";
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final List<Message> sent = new ArrayList<>();
  private OfflineController controller;
  private Topology whole;
  private int tags = 1023;

  @Test
  void aBriefFailureChangesNothing() {
    start(FIGURE_5);
    fail("s2-s4");
    controller.advance(PATIENCE.minusMillis(1));
    fail();
    controller.advance(PATIENCE);
    assertThat(sent).isEmpty();
  }

  @Test
  void aLastingFailureMovesOnlyTheBackupsThatCrossItAndItsEndMovesThemBack() {
    start("torus:4x4");
    List<Coverage.LinkReport> before = report().links();
    String lost = whole.name(link("s1-s2"));
    String reversed = whole.name(link("s1-s2").reversed());
    fail("s1-s2");
    controller.advance(PATIENCE);
    int moved = 0;
    for (int i = 0; i < before.size(); i++) {
      List<List<String>> now = report().links().get(i).backups();
      assertThat(now)
          .hasSize(2)
          .allSatisfy(path -> assertThat(path).doesNotContain(lost, reversed));
      if (before.get(i).backups().stream()
          .anyMatch(path -> path.contains(lost) || path.contains(reversed))) {
        moved++;
      } else {
        assertThat(now).isEqualTo(before.get(i).backups());
      }
    }
    assertThat(moved).isPositive();
    assertThat(flowMods().filter(mod -> mod.rule().table() == 4))
        .as("one start rule for each direction")
        .hasSize(2 * moved);
    fail();
    assertThat(report().links()).isEqualTo(before);
  }

  @Test
  void aTunnelInUseOutlivesTheSwitchToItsSuccessor() {
    start("mesh:4");
    fail("s1-s2", "s1-s3");
    controller.advance(PATIENCE);
    int whileDraining = ruleCount();
    sent.clear();
    controller.advance(Duration.ofSeconds(1));
    assertThat(flowMods()).isNotEmpty().allMatch(mod -> mod.equals(FlowMod.delete(mod.rule())));
    assertThat(ruleCount()).isLessThan(whileDraining);
  }

  @Test
  void aBackupWithNoReplacementStaysForWhenItsLinkReturns() {
    start("ring:4");
    assertThat(report().warnings())
        .singleElement()
        .asString()
        .startsWith("Links with 1 of 2 backups: s1:2-s2:2, ");
    fail("s1-s2");
    controller.advance(PATIENCE);
    assertThat(sent).isEmpty();
    assertThat(report().links()).map(link -> link.backups().size()).containsExactly(1, 0, 0, 0);
  }

  @Test
  void aNewRunKeepsTheTunnelsThatItFindsAndTheDeadLinkToo() {
    start("torus:3x3");
    fail("s1-s2", "s2-s3");
    controller.advance(PATIENCE.multipliedBy(2));
    Coverage.Report before = report();
    sent.clear();
    controller.setApps(apps(Duration.ofMillis(50)));
    controller.advance(PATIENCE.multipliedBy(2));
    assertThat(sent).isEmpty();
    assertThat(report()).isEqualTo(before);
  }

  @Test
  void aRemovedPortTakesItsLinkRulesAndGroupsAlong() {
    start("s1-s2 s2-s3 s3-s1");
    int rules = ruleCount();
    List<Group> groups = controller.groups(new DatapathId(1));
    controller.setNetwork(Shapes.network("s1-s2 s2-s3 s3-s1 s1-s2"));
    assertThat(report().links()).hasSize(4);
    fail();
    controller.advance(PATIENCE.multipliedBy(2));
    assertThat(report().links()).hasSize(3);
    assertThat(ruleCount()).isEqualTo(rules);
    assertThat(controller.groups(new DatapathId(1))).containsExactlyInAnyOrderElementsOf(groups);
  }

  @Test
  void aRewiredPortLosesItsOldLinkAtOnce() {
    start("s1-s2 s3-s4");
    controller.setNetwork(Shapes.network("s1-s3 s2-s4"));
    assertThat(report().links())
        .map(Coverage.LinkReport::link)
        .containsExactly("s1:2-s3:2", "s2:2-s4:2");
  }

  @Test
  void tunnelsShareATagOnlyIfTheyShareNoLink() {
    TagPool pool = new TagPool(2);
    whole = Shapes.network("ring:4").topology();
    List<Link> shared = List.of(link("s1-s2"));
    Tunnel first = pool.open(shared).orElseThrow();
    assertThat(pool.open(List.of(link("s1-s2").reversed()))).map(Tunnel::tag).contains(1);
    assertThat(pool.open(shared)).isEmpty();
    assertThat(pool.open(List.of(link("s2-s3")))).map(Tunnel::tag).contains(0);
    assertThat(pool.adopt(first)).isFalse();
    pool.close(first);
    assertThat(pool.open(shared)).contains(first);
  }

  @Test
  void linksForWhichNoTagIsLeftAreReportedAndServedWhenOneIsFree() {
    tags = 3;
    start("s1-s2 s1-s2 s1-s2");
    assertThat(report().warnings()).anyMatch(warning -> warning.contains("no tag is left"));
    controller.setNetwork(Shapes.network("s1-s2 s1-s2"));
    controller.advance(PATIENCE.multipliedBy(2));
    assertThat(report().warnings()).noneMatch(warning -> warning.contains("no tag is left"));
    assertThat(report().links()).map(link -> link.backups().size()).containsExactly(1, 1);
  }

  /** The app, in a pipeline with only as many tags as the test gives it. */
  private final class ShortOfTags implements App<FortifySettings> {
    @Override
    public String name() {
      return "fortify";
    }

    @Override
    public Class<FortifySettings> settingsType() {
      return FortifySettings.class;
    }

    @Override
    public Needs needs(FortifySettings settings) {
      return Needs.protection();
    }

    @Override
    public void start(AppContext real, FortifySettings settings) {
      Pipeline share = real.pipeline();
      Pipeline narrow =
          new Pipeline(
              share.firstTable(),
              share.tableCount(),
              share.nextTable(),
              share.firstGroup(),
              share.firstTag(),
              tags,
              share.learnCookie());
      Object context =
          Proxy.newProxyInstance(
              AppContext.class.getClassLoader(),
              new Class<?>[] {AppContext.class},
              (proxy, method, arguments) ->
                  method.getName().equals("pipeline") ? narrow : method.invoke(real, arguments));
      new FortifyApp().start((AppContext) context, settings);
    }
  }

  /** Keeps the changes to groups and to the app's own tables. */
  private void note(DatapathId id, Message message) {
    if (!(message instanceof FlowMod mod) || mod.rule().table() <= 4) {
      sent.add(message);
    }
  }

  private void start(String topology) {
    whole = Shapes.network(topology).topology();
    controller = new OfflineController(apps(Duration.ZERO), this::note, new Counters() {}, true);
    fail();
    sent.clear();
  }

  private List<EnabledApp<?>> apps(Duration bfdInterval) {
    return List.of(
        new EnabledApp<>(
            new ShortOfTags(),
            new FortifySettings(
                2,
                NamedStrategy.parse("edge-disjoint"),
                List.of(),
                List.of(),
                Map.of(),
                PATIENCE,
                FortifySettings.Encapsulation.VLAN,
                Optional.empty(),
                bfdInterval,
                Optional.empty(),
                Duration.ZERO)));
  }

  /** Makes these all the links that are down. */
  private void fail(String... links) {
    controller.setNetwork(
        new Network(whole.without(Stream.of(links).map(this::link).toList()), List.of()));
  }

  private Link link(String name) {
    return whole.links().stream()
        .filter(
            link ->
                name.equals(
                    whole.name(link.from().switchId()) + "-" + whole.name(link.to().switchId())))
        .findFirst()
        .orElseThrow();
  }

  private Coverage.Report report() {
    return (Coverage.Report) controller.state("fortify");
  }

  private Stream<FlowMod> flowMods() {
    return sent.stream().filter(FlowMod.class::isInstance).map(FlowMod.class::cast);
  }

  private int ruleCount() {
    return whole.switches().stream().mapToInt(each -> controller.rules(each.id()).size()).sum();
  }
}
