package dev.holdfast.apps.spider;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.ovsdb.SwitchDatabase;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.spider.AgentMessage.Order;
import dev.holdfast.apps.spider.AgentMessage.Report;
import dev.holdfast.apps.spider.LinkWatch.Method;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class LinkWatchTest {
  private static final Report IDLE = new Report(false, false, 0, 0);
  private static final Report UP = new Report(true, false, 0, 0);
  private static final Report DOWN = new Report(true, true, 1, 1);

  private final Topology working = Networks.network("1-2").topology();
  private final Link link = working.links().get(0);
  private final Topology silent = working.without(List.of(link));
  private final List<Order> sent = new ArrayList<>();
  private final LinkWatch watch =
      new LinkWatch(link, SwitchDatabase.NONE, (order, port) -> sent.add(order));

  /** Polls for a good while. The reports are what the link's ends answer, the near one first. */
  private void poll(Topology topology, Report... answers) {
    for (int i = 0; i < 6; i++) {
      for (int end = 0; end < answers.length; end++) {
        watch.reported(end == 0 ? link.from() : link.to(), answers[end]);
      }
      watch.poll(topology);
    }
  }

  @Test
  void armsOnlyOnceBothEndsHaveAnswered() {
    poll(working, IDLE);
    assertThat(watch.method()).isEqualTo(Method.CARRIER);
    assertThat(sent).containsOnly(Order.QUERY);
    poll(working, IDLE, IDLE);
    assertThat(watch.method()).isEqualTo(Method.CARRIER);
    assertThat(sent).contains(Order.ARM);
    poll(working, UP, UP);
    assertThat(watch.method()).isEqualTo(Method.HEARTBEAT);
  }

  @Test
  void disarmsAnAgentWhoseNeighbourHasGone() {
    poll(working, UP, UP);
    poll(working, DOWN);
    assertThat(sent).contains(Order.DISARM);
    assertThat(watch.method()).isEqualTo(Method.CARRIER);
  }

  @Test
  void aFailureThatTheAgentsHaveSeenIsLeftToThem() {
    poll(working, UP, UP);
    assertThat(watch.hasFailedUnnoticed(silent)).isFalse();
    poll(silent, DOWN);
    assertThat(watch.hasFailedUnnoticed(silent)).isFalse();
    assertThat(watch.method()).isEqualTo(Method.HEARTBEAT);
  }

  @Test
  void aFailureThatNothingCanSeeIsTheControllersAtOnce() {
    poll(working);
    assertThat(watch.hasFailedUnnoticed(working)).isFalse();
    assertThat(watch.hasFailedUnnoticed(silent)).isTrue();
  }

  @Test
  void aLinkWhoseCarrierHasComeBackGetsTimeToBeDiscovered() {
    Switch near = working.switches().get(0);
    Port dead = new Port(link.from().number(), "", false, Port.Role.FABRIC, 0);
    Topology cut =
        Topology.of(List.of(new Switch(near.id(), near.name(), List.of(dead))), List.of());
    poll(working);
    assertThat(watch.hasFailedUnnoticed(cut)).isFalse();
    assertThat(watch.hasFailedUnnoticed(silent)).isFalse();
    poll(silent);
    assertThat(watch.hasFailedUnnoticed(silent)).isTrue();
  }

  @Test
  void aHungSwitchWhoseKernelStillAnswersIsTheControllersInTheEnd() {
    poll(working, UP, UP);
    poll(silent, UP);
    assertThat(watch.hasFailedUnnoticed(silent)).isTrue();
  }
}
