package dev.holdfast.api.settings;

import com.google.common.collect.ImmutableMap;
import java.math.BigDecimal;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A scale of units, for reading and writing quantities such as {@code 250us} or {@code 10Mbps}. */
final class Units {
  private static final Pattern QUANTITY =
      Pattern.compile("(\\d{1,18}(?:\\.\\d{1,18})?)\\s*(\\p{L}+)");

  private final String quantity;
  private final ImmutableMap<String, Long> sizes;

  /** Takes the units from the smallest, whose size is 1, to the largest. */
  Units(String quantity, ImmutableMap<String, Long> sizes) {
    this.quantity = quantity;
    this.sizes = sizes;
  }

  long parse(String text) {
    Matcher matcher = QUANTITY.matcher(text.strip());
    Long size = matcher.matches() ? sizes.get(matcher.group(2)) : null;
    if (size == null) {
      throw new IllegalArgumentException(
          "'"
              + text
              + "' is not a "
              + quantity
              + ": give a number and one of "
              + String.join(", ", sizes.keySet()));
    }
    try {
      return new BigDecimal(matcher.group(1)).multiply(BigDecimal.valueOf(size)).longValueExact();
    } catch (ArithmeticException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is too large or too fine for a " + quantity, e);
    }
  }

  String print(long value) {
    String printed = "";
    for (Map.Entry<String, Long> unit : sizes.entrySet()) {
      if (value % unit.getValue() == 0) {
        printed = value / unit.getValue() + unit.getKey();
      }
    }
    return printed;
  }
}
