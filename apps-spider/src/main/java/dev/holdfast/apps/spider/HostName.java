package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import java.util.Optional;

/** A host as users name it: by its MAC address, or by one of its IP addresses. */
public record HostName(String text) {
  /** Reads an address, and spells it in the usual way so that equal addresses are equal names. */
  public static HostName parse(String text) {
    if (isMac(text)) {
      return new HostName(MacAddress.parse(text).toString());
    }
    try {
      return new HostName(IpAddress.parse(text).toString());
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a host: give its MAC address or an IP address", e);
    }
  }

  private static boolean isMac(String text) {
    return text.matches("\\p{XDigit}{1,2}([:-]\\p{XDigit}{1,2}){5}");
  }

  Optional<Host> find(Network network) {
    return isMac(text) ? network.host(MacAddress.parse(text)) : network.host(IpAddress.parse(text));
  }

  @Override
  public String toString() {
    return text;
  }
}
