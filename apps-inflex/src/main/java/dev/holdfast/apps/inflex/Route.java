package dev.holdfast.apps.inflex;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.PortName;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.codec.address.MacAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Where one plane takes the traffic for a prefix outside the domain.
 *
 * @param via switches to pass on the way, in order
 * @param nextHop the router behind the egress, if it is not the one that hosts address
 */
public record Route(
    @Range(min = "0", max = "15") int plane,
    Prefix prefix,
    PortName egress,
    List<SwitchName> via,
    Optional<MacAddress> nextHop,
    @Default("1") @Range(min = "1") int weight) {
  public Route {
    via = List.copyOf(via);
    checkArgument(Set.copyOf(via).size() == via.size(), "via names a switch twice: %s", via);
  }
}
