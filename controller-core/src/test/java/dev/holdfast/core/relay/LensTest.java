package dev.holdfast.core.relay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import java.util.List;
import org.junit.jupiter.api.Test;

class LensTest {
  private static final Share SHARE = Share.part(2);

  private final Numbering numbering =
      new Numbering(SHARE, new Ledger((request, answers) -> Responder.ready(), SHARE));

  private Lens lens(Shim shim) {
    return new Lens(new DatapathId(1), numbering, shim, OutputRewriter.NONE);
  }

  @Test
  void numbersMoveIntoTheShareAndBackWithoutANote() {
    int large = 0xf0000001;
    int spare = numbering.groups.reserve(large, Refusal.Code.OUT_OF_GROUPS);
    Rule rule = Rule.of(0, 1, Match.ANY).apply(Action.group(large), new Action.Resubmit(3));
    Lens lens = lens(new Shim() {});

    Rule installed = lens.toSwitch(rule);

    assertThat(numbering.groups.owns(spare)).isTrue();
    assertThat(installed.instructions().apply())
        .containsExactly(Action.group(spare), new Action.Resubmit(SHARE.firstTable() + 3));
    assertThat(lens.toGuest(installed)).isEqualTo(rule);
  }

  @Test
  void whatAShimChangesIsReadBackUnchanged() {
    Lens lens =
        lens(
            new Shim() {
              @Override
              public Instructions rewrite(Rule rule) {
                return Instructions.NONE;
              }
            });
    Rule rule = Rule.of(0, 1, Match.ANY).apply(Action.output(2)).thenGoto(4);
    Rule installed = lens.toSwitch(rule);
    assertThat(installed.instructions().apply()).doesNotContain(Action.output(2));
    assertThat(lens.toGuest(installed)).isEqualTo(rule);
  }

  @Test
  void aTableBeyondTheShareIsRefusedWhereverItIsNamed() {
    Action resubmitWithPort = new Action.Foreign(Bytes.fromHex("ffff001000002320000e000164000000"));
    Rule rule = Rule.of(0, 1, Match.ANY);
    for (Rule reaching :
        List.of(
            rule.thenGoto(100),
            rule.apply(new Action.Resubmit(100)),
            rule.apply(resubmitWithPort))) {
      assertThatThrownBy(() -> lens(new Shim() {}).toSwitch(reaching))
          .isInstanceOf(Refusal.class)
          .hasMessageContaining("no table 100");
    }
  }
}
