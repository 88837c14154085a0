package dev.holdfast.fuzz;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.collect.Iterables;
import dev.holdfast.apps.flowbricks.Expression;
import java.nio.charset.StandardCharsets;

/** A FlowBricks expression. */
public final class Policies {
  private Policies() {}

  public static void fuzzerTestOneInput(byte[] input) {
    String text = new String(input, StandardCharsets.UTF_8);
    Expression expression;
    try {
      expression = Expression.parse(text);
    } catch (IllegalArgumentException refusal) {
      checkState(String.valueOf(refusal.getMessage()).startsWith("column "), "%s", refusal);
      return;
    }
    for (Expression.Name name : Iterables.concat(expression.stages())) {
      checkState(text.startsWith(name.value(), name.index()), "%s is not there", name);
    }
  }
}
