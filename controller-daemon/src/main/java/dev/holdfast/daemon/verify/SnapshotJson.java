package dev.holdfast.daemon.verify;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/**
 * A snapshot as the API sends it. Rules and groups go as the OpenFlow 1.3 messages that would add
 * them, in Base64, so that what Holdfast cannot read still arrives as it was.
 */
public record SnapshotJson(
    List<SwitchEntry> switches, List<LinkEntry> links, List<HostEntry> hosts, List<Match> claims) {

  /** A switch and what it holds. */
  public record SwitchEntry(DatapathId id, String name, List<Port> ports, String messages) {}

  /** A link, by its ends as {@code DATAPATH-ID:PORT}. */
  public record LinkEntry(PortId a, PortId b) {}

  /** A host and its port. */
  public record HostEntry(MacAddress mac, PortId port, List<IpAddress> addresses) {}

  public static SnapshotJson of(Snapshot snapshot) {
    Topology topology = snapshot.network().topology();
    return new SnapshotJson(
        topology.switches().stream()
            .map(
                each ->
                    new SwitchEntry(
                        each.id(), each.name(), each.ports(), encode(snapshot.contents(each.id()))))
            .toList(),
        topology.undirectedLinks().stream()
            .map(link -> new LinkEntry(link.from(), link.to()))
            .toList(),
        snapshot.network().hosts().stream()
            .map(host -> new HostEntry(host.mac(), host.location(), host.addresses()))
            .toList(),
        snapshot.claims());
  }

  /** Reads what {@link #of} makes, once it has been through JSON. */
  public static Snapshot parse(JsonNode json) {
    Map<DatapathId, Snapshot.Contents> contents = new HashMap<>();
    List<Switch> switches = new ArrayList<>();
    for (JsonNode each : json.required("switches")) {
      DatapathId id = DatapathId.parse(text(each, "id"));
      switches.add(new Switch(id, text(each, "name"), list(each, "ports", SnapshotJson::port)));
      contents.put(id, decode(text(each, "messages")));
    }
    List<Link> links = list(json, "links", link -> new Link(portId(link, "a"), portId(link, "b")));
    return new Snapshot(
        new Network(Topology.of(switches, links), list(json, "hosts", SnapshotJson::host)),
        contents,
        list(json, "claims", claim -> Match.parse(claim.asText())));
  }

  private static String encode(Snapshot.Contents contents) {
    Bytes messages =
        Bytes.build(
            out -> {
              contents
                  .groups()
                  .forEach(group -> new GroupMod(GroupMod.Command.ADD, group).writeTo(out, 0));
              contents.rules().forEach(rule -> FlowMod.add(rule, 0, 0).writeTo(out, 0));
            });
    return Base64.getEncoder().encodeToString(messages.toArray());
  }

  private static Snapshot.Contents decode(String messages) {
    Snapshot.Contents contents = new Snapshot.Contents(new ArrayList<>(), new ArrayList<>());
    for (ByteBuf in = Unpooled.wrappedBuffer(Base64.getDecoder().decode(messages));
        in.isReadable(); ) {
      Frame frame = Frame.read(in);
      if (frame.type() == MessageType.GROUP_MOD) {
        contents.groups().add(GroupMod.decode(frame).group());
      } else {
        contents.rules().add(FlowMod.decode(frame).rule());
      }
    }
    return contents;
  }

  private static Port port(JsonNode json) {
    return new Port(
        json.required("number").asInt(),
        text(json, "name"),
        json.required("up").asBoolean(),
        Port.Role.valueOf(text(json, "role").toUpperCase(Locale.ROOT)),
        json.required("capacity").asLong());
  }

  private static Host host(JsonNode json) {
    return new Host(
        MacAddress.parse(text(json, "mac")),
        portId(json, "port"),
        list(json, "addresses", address -> IpAddress.parse(address.asText())));
  }

  private static PortId portId(JsonNode json, String key) {
    List<String> parts = Splitter.on(':').splitToList(text(json, key));
    return new PortId(
        DatapathId.parse(parts.get(0)), Integer.parseUnsignedInt(Iterables.getLast(parts)));
  }

  private static String text(JsonNode json, String key) {
    return json.required(key).asText();
  }

  private static <T> List<T> list(JsonNode json, String key, Function<JsonNode, T> reader) {
    return json.required(key).valueStream().map(reader).toList();
  }
}
