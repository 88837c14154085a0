package dev.holdfast.api.topology;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Ports;
import org.jspecify.annotations.Nullable;

/** One port of one switch. */
public record PortId(DatapathId switchId, int number) implements Comparable<PortId> {
  @Override
  public int compareTo(PortId other) {
    int bySwitch = switchId.compareTo(other.switchId);
    return bySwitch != 0 ? bySwitch : Integer.compareUnsigned(number, other.number);
  }

  @Override
  public String toString() {
    return switchId + ":" + Ports.name(number);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof PortId that && number == that.number && switchId.equals(that.switchId);
  }

  @Override
  public int hashCode() {
    return 8191 * switchId.hashCode() + number;
  }
}
