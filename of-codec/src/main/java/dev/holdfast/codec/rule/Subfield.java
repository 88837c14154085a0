package dev.holdfast.codec.rule;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.match.Field;

/** {@code width} bits of a field, from bit {@code offset}; bit 0 is the least significant. */
public record Subfield(Field field, int offset, int width) {
  public Subfield {
    checkArgument(
        offset >= 0 && width > 0 && offset + width <= field.width(),
        "%s has no %s bits from bit %s",
        field,
        width,
        offset);
  }

  /** Returns the whole field, which for {@code VLAN_VID} is the 12 bits of the id. */
  public static Subfield of(Field field) {
    return new Subfield(field, 0, field == Field.VLAN_VID ? 12 : field.width());
  }

  @Override
  public String toString() {
    String name = field == Field.IN_PORT ? "in_port_oxm" : field.ovsName();
    return name + (equals(of(field)) ? "[]" : "[" + offset + ".." + (offset + width - 1) + "]");
  }
}
