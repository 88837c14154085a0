package dev.holdfast.core.connection;

import dev.holdfast.codec.address.MacAddress;
import org.projectfloodlight.openflow.protocol.OFPortConfig;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortState;
import org.projectfloodlight.openflow.types.OFPort;

/** What a switch says of a port. The speed is in bits per second, or 0 if it does not say. */
public record PortDescription(int number, String name, MacAddress mac, boolean up, long speed) {
  static PortDescription of(OFPortDesc port) {
    OFPort number = port.getPortNo();
    boolean down =
        port.getConfig().contains(OFPortConfig.PORT_DOWN)
            || port.getState().contains(OFPortState.LINK_DOWN);
    return new PortDescription(
        number.getPortNumber(),
        port.getName(),
        new MacAddress(port.getHwAddr().getLong()),
        !down,
        1000 * port.getCurrSpeed());
  }
}
