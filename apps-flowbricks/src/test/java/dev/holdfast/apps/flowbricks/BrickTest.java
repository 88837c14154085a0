package dev.holdfast.apps.flowbricks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.relay.Share;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class BrickTest {
  private static final Steering STEERING = new Steering(new Pipeline(8, 8, 0, 0, 0, 0, 0));
  private static final Brick SERIAL = new Brick(STEERING, 0, false);
  private static final Brick PARALLEL = new Brick(STEERING, 0, true);
  private static final int FIRST = Share.part(0).firstTable();
  private static final Rule RULE = Rule.of(FIRST, 1, Match.parse("ip"));
  private static final Action MARK = Action.set(Field.IP_DSCP, 4);
  private static final Action OUT = Action.output(2);

  static Stream<Rule> unhonourable() {
    return Stream.of(
        RULE.apply(OUT, MARK, Action.output(3)),
        RULE.apply(Action.group(1)),
        RULE.apply(MARK).thenGoto(FIRST + 1),
        RULE.apply(MARK, Action.toController()),
        RULE.apply(Action.pushVlan(), Action.popVlan()),
        RULE.apply(new Action.PushMpls(EtherType.MPLS)),
        RULE.apply(Collections.nCopies(17, OUT)),
        Rule.of(FIRST + 1, 1, Match.ANY)
            .with(Instructions.NONE.withClear().withWrite(List.of(OUT))));
  }

  @ParameterizedTest
  @MethodSource("unhonourable")
  void whatWorksOnlyInSeriesIsRefusedInParallel(Rule rule) {
    assertThat(SERIAL.rewrite(rule).apply()).containsAll(rule.instructions().apply());
    assertThatThrownBy(() -> PARALLEL.rewrite(rule))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("parallel composition cannot honour");
  }

  @Test
  void anActionSetRunsInTheSpecificationsOrder() {
    List<Action> written =
        List.of(Action.output(9), OUT, MARK, Action.pushVlan(), Action.popVlan());
    assertThat(SERIAL.rewrite(RULE.with(Instructions.NONE.withWrite(written))).apply())
        .containsSubsequence(Action.popVlan(), Action.pushVlan(), MARK, OUT)
        .doesNotContain(Action.output(9));
  }

  @Test
  void theRegistersAreNotTheControllers() {
    for (Rule rule :
        List.of(
            Rule.of(FIRST, 1, Match.parse("reg0=1")),
            RULE.apply(Action.set(Field.REG7, 1)),
            RULE.apply(Steering.POP_OUTPUT))) {
      assertThatThrownBy(() -> SERIAL.rewrite(rule)).isInstanceOf(Refusal.class);
    }
  }
}
