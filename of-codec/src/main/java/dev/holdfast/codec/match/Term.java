package dev.holdfast.codec.match;

import static com.google.common.base.Preconditions.checkArgument;

/** One condition of a match: the bits of {@code field} under {@code mask} equal {@code value}. */
public record Term(Field field, Bits value, Bits mask) {
  /** Clears the bits that cannot matter, so that equal conditions are equal values. */
  public Term {
    checkArgument(
        value.shiftRight(field.width()).isZero(),
        "%s does not fit the %s bits of %s",
        value,
        field.width(),
        field);
    mask = mask.and(field.fullMask());
    value = value.and(mask);
  }

  public boolean isExact() {
    return mask.bitCount() == field.width();
  }

  /** Returns whether a field holding {@code actual} meets the condition. */
  public boolean accepts(Bits actual) {
    return (actual.low() & mask.low()) == value.low()
        && (actual.high() & mask.high()) == value.high();
  }
}
