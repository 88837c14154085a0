package dev.holdfast.cluster.sharing;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import io.netty.buffer.ByteBuf;

/** A snapshot of the network, as the leader sends it. */
final class NetworkWire {
  private NetworkWire() {}

  /** Leaves the hosts out if the receiver has them, since a failure should travel light. */
  static void write(ByteBuf out, Network network, boolean withHosts) {
    Wire.writeAll(
        out,
        network.topology().switches(),
        (to, each) ->
            Wire.writeAll(
                Wire.writeText(Wire.writeSwitch(to, each.id()), each.name()),
                each.ports(),
                NetworkWire::writePort));
    Wire.writeAll(out, network.topology().undirectedLinks(), Wire::writeLink);
    out.writeBoolean(withHosts);
    if (withHosts) {
      Wire.writeAll(out, network.hosts(), NetworkWire::writeHost);
    }
  }

  static Network read(ByteBuf in, Network previous) {
    Topology topology =
        Topology.of(
            Wire.readAll(
                in,
                from ->
                    new Switch(
                        Wire.readSwitch(from),
                        Wire.readText(from),
                        Wire.readAll(from, NetworkWire::readPort))),
            Wire.readAll(in, Wire::readLink));
    return in.readBoolean()
        ? new Network(topology, Wire.readAll(in, NetworkWire::readHost))
        : previous.with(topology);
  }

  private static void writePort(ByteBuf out, Port port) {
    Wire.writeText(out.writeInt(port.number()), port.name())
        .writeBoolean(port.up())
        .writeByte(port.role().ordinal())
        .writeLong(port.capacity());
  }

  private static Port readPort(ByteBuf in) {
    return new Port(
        in.readInt(),
        Wire.readText(in),
        in.readBoolean(),
        Port.Role.values()[in.readByte()],
        in.readLong());
  }

  private static void writeHost(ByteBuf out, Host host) {
    Wire.writeAll(
        Wire.writePort(out.writeLong(host.mac().value()), host.location()),
        host.addresses(),
        (to, address) ->
            to.writeLong(address.bits().high())
                .writeLong(address.bits().low())
                .writeBoolean(address.isV6()));
  }

  private static Host readHost(ByteBuf in) {
    return new Host(
        new MacAddress(in.readLong()),
        Wire.readPort(in),
        Wire.readAll(
            in,
            from -> new IpAddress(new Bits(from.readLong(), from.readLong()), from.readBoolean())));
  }
}
