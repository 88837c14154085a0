package dev.holdfast.apps.classrecovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CostFunctionTest {
  @ParameterizedTest
  @CsvSource({
    "LIN, 0, 10", "LIN, 0.5, 505", "LIN, 1, 1000",
    "CNV, 0, 10", "CNV, 0.5, 38.46", "CNV, 1, 1000",
    "CNC, 0, 10", "CNC, 0.5, 971.54", "CNC, 1, 1000",
    "LIN, 0.46, 505", "LIN, 0.54, 505", "LIN, 0.56, 604",
    "CNC, 2, 2000", "FIXED, 0.9, 1"
  })
  void followsThePapersEquationsInTenths(CostFunction function, double use, double cost) {
    assertThat(function.cost(CostFunction.step(use), 3, 1)).isCloseTo(cost, within(0.01));
  }
}
