package dev.holdfast.api.topology;

import com.google.common.collect.ImmutableList;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import java.util.List;

/** A host, where it is plugged in, and the IP addresses from which it has lately sent, in order. */
public record Host(MacAddress mac, PortId location, List<IpAddress> addresses) {
  public Host {
    addresses =
        addresses.size() > 1 ? ImmutableList.sortedCopyOf(addresses) : List.copyOf(addresses);
  }
}
