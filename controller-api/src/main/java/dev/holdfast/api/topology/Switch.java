package dev.holdfast.api.topology;

import com.google.common.collect.ImmutableList;
import dev.holdfast.codec.address.DatapathId;
import java.util.List;
import java.util.Optional;

/**
 * A switch, with its physical ports in order of number.
 *
 * @param name the bridge's name, or the datapath id if the switch gives none
 */
public record Switch(DatapathId id, String name, List<Port> ports) {
  public Switch {
    ports =
        ImmutableList.sortedCopyOf(
            (a, b) -> Integer.compareUnsigned(a.number(), b.number()), ports);
  }

  public Optional<Port> port(int number) {
    for (Port port : ports) {
      if (port.number() == number) {
        return Optional.of(port);
      }
    }
    return Optional.empty();
  }
}
