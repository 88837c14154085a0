package dev.holdfast.apps.fortify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import java.util.List;
import org.junit.jupiter.api.Test;

class OutputMappingTest {
  private final OutputMapping mapping =
      new OutputMapping(new Pipeline(1, 4, 5, 0xf0400000, 3072, 1023, 0));

  @Test
  void everyCoveredPortHasItsOwnGroupAndComesBack() {
    for (int port : List.of(1, 2, 0xfeff, Ports.IN_PORT, Ports.FLOOD, Ports.ALL)) {
      List<Action> original = List.of(Action.popVlan(), Action.output(port));
      List<Action> rewritten = mapping.protectList(original, any -> true);
      assertThat(rewritten).containsExactly(Action.popVlan(), Action.group(mapping.groupOf(port)));
      assertThat(mapping.restore(rewritten)).isEqualTo(original);
    }
  }

  @Test
  void otherOutputsAndGroupsStay() {
    List<Action> others =
        List.of(
            Action.toController(),
            Action.output(Ports.LOCAL),
            Action.output(Ports.NORMAL),
            Action.output(0xfff8),
            Action.output(7),
            Action.group(1),
            Action.group(0xf0400000),
            Action.group(0xf0410001));
    assertThat(mapping.protectList(others, port -> port != 7)).isEqualTo(others);
    assertThat(mapping.restore(others)).isEqualTo(others);
  }

  @Test
  void inAnActionSetOnlyTheOutputThatCountsIsRewritten() {
    List<Action> besideAGroup = List.of(Action.group(1), Action.output(2));
    List<Action> overridden = List.of(Action.output(2), Action.toController());
    assertThat(mapping.protectSet(besideAGroup, any -> true)).isEqualTo(besideAGroup);
    assertThat(mapping.protectSet(overridden, any -> true)).isEqualTo(overridden);
    assertThat(mapping.protectSet(List.of(Action.output(1), Action.output(2)), any -> true))
        .containsExactly(Action.output(1), Action.group(mapping.groupOf(2)));
  }
}
