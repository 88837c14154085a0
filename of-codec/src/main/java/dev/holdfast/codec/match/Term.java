package dev.holdfast.codec.match;

import org.jspecify.annotations.Nullable;

/** One condition of a match: the bits of {@code field} under {@code mask} equal {@code value}. */
public record Term(Field field, Bits value, Bits mask) {
  /** Clears the bits that cannot matter, so that equal conditions are equal values. */
  public Term {
    if (!value.and(field.fullMask()).equals(value)) {
      throw new IllegalArgumentException(
          value + " does not fit the " + field.width() + " bits of " + field);
    }
    mask = mask.and(field.fullMask());
    value = value.and(mask);
  }

  public boolean isExact() {
    return mask.equals(field.fullMask());
  }

  /** Returns whether a field holding {@code actual} meets the condition. */
  public boolean accepts(Bits actual) {
    return (actual.low() & mask.low()) == value.low()
        && (actual.high() & mask.high()) == value.high();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Term that
        && field == that.field
        && value.equals(that.value)
        && mask.equals(that.mask);
  }

  @Override
  public int hashCode() {
    long sum = value.high() + Long.rotateLeft(mask.high() ^ mask.low(), 17) + field.ordinal();
    return (int) ((31 * sum + value.low()) * 0x9e3779b97f4a7c15L >>> 32);
  }
}
