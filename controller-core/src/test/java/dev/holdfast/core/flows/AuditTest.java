package dev.holdfast.core.flows;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.DesiredState.Owned;
import dev.holdfast.core.pipeline.Layout;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AuditTest {
  private static final Owner APP = new Owner("app", 2, true);
  private static final Rule RULE = Rule.of(9, 1, Match.parse("ip")).apply(Action.output(1));
  private static final Rule OTHER = Rule.of(9, 1, Match.parse("arp"));

  private static FlowStats found(Rule rule, long cookie) {
    return new FlowStats(rule, cookie, 0, Duration.ZERO, 0, 0);
  }

  private static List<Message> audit(List<FlowStats> actual, Set<Object> touched, Group... groups) {
    return Audit.repairs(
            new SwitchTables(actual, List.of()),
            touched,
            List.of(new Owned<>(APP, RULE)),
            Stream.of(groups).map(group -> new Owned<>(APP, group)).toList(),
            Layout.of(List.of()))
        .stream()
        .map(Audit.Repair::message)
        .toList();
  }

  @Test
  void leavesACorrectRuleAloneEvenInOtherWords() {
    assertThat(audit(List.of(found(RULE, APP.cookieFor(RULE))), Set.of())).isEmpty();
    assertThat(audit(List.of(found(OTHER, APP.cookieFor(RULE))), Set.of())).isEmpty();
  }

  @Test
  void restoresARuleChangedByHandAndThenRemovesAStranger() {
    assertThat(audit(List.of(found(RULE.apply(), APP.cookieFor(RULE)), found(OTHER, 7)), Set.of()))
        .containsExactly(
            FlowMod.add(RULE, APP.cookieFor(RULE), 0), FlowMod.delete(OTHER).ifCookie(7));
  }

  @Test
  void skipsWhatWasWrittenAfterTheReading() {
    assertThat(audit(List.of(found(OTHER, 7)), Set.of(RULE.id(), OTHER.id()))).isEmpty();
  }

  @Test
  void restoresChainedGroupsFromTheEnd() {
    Group last =
        new Group(2, Group.Type.INDIRECT, List.of(Group.Bucket.of(List.of(Action.output(1)))));
    Group first =
        new Group(1, Group.Type.INDIRECT, List.of(Group.Bucket.of(List.of(Action.group(2)))));
    assertThat(audit(List.of(), Set.of(), first, last))
        .containsExactly(
            new GroupMod(GroupMod.Command.ADD, last),
            new GroupMod(GroupMod.Command.ADD, first),
            FlowMod.add(RULE, APP.cookieFor(RULE), 0));
  }

  @Test
  void aCookieNeverChangesSoAnUpgradeRewritesNoRule() {
    assertThat(APP.cookieFor(RULE)).isEqualTo(0x480266203ee05e56L);
  }
}
