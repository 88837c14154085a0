package dev.holdfast.apps.flowbricks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.settings.Endpoint;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FlowBricksSettingsTest {
  private static FlowBricksSettings settings(String... expressions) {
    return new FlowBricksSettings(
        Map.of("a", Endpoint.parse("127.0.0.1:1"), "b", Endpoint.parse("127.0.0.1:2")),
        Stream.of(expressions)
            .map(text -> new FlowBricksSettings.Policy(Optional.empty(), Expression.parse(text), 1))
            .toList(),
        List.of(),
        false);
  }

  @Test
  void parallelBindsTighterThanSerial() {
    List<List<String>> stages = List.of(List.of("monitor", "nat"), List.of("router"));
    assertThat(Expression.parse("monitor|nat>>router").names()).isEqualTo(stages);
    assertThat(Expression.parse(" (monitor | nat) >> router ").names()).isEqualTo(stages);
  }

  @ParameterizedTest
  @CsvSource({
    "'', 1, expected the name",
    "a >>, 5, expected the name",
    "a > b, 3, expected >>",
    "a || b, 4, expected the name",
    "a b, 3, expected >>",
    "(a >> b), 4, one parallel stage",
    "a >> b | a, 10, named twice",
    "a >> bb, 6, not one of the controllers"
  })
  void errorsPointAtTheColumn(String text, int column, String words) {
    assertThatThrownBy(() -> settings(text))
        .hasMessageStartingWith("column " + column + " ")
        .hasMessageContaining(words);
  }

  @Test
  void policiesThatTieAreRefused() {
    assertThatThrownBy(() -> settings("a", "b")).hasMessageContaining("same traffic at priority 1");
  }

  @Test
  void aControllerKeepsItsPartAndNoneTakesOneJustLeft() {
    // These names all hash to one part.
    Map<String, Integer> before = FlowBricksApp.assignParts(Set.of("i", "q"), Map.of());
    Map<String, Integer> after = FlowBricksApp.assignParts(Set.of("a", "q"), before);
    assertThat(after.get("q")).isEqualTo(before.get("q"));
    assertThat(before.values()).doesNotHaveDuplicates().doesNotContain(after.get("a"));
  }
}
