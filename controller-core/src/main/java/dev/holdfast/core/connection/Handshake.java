package dev.holdfast.core.connection;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.rule.Action;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.projectfloodlight.openflow.protocol.OFFeaturesReply;
import org.projectfloodlight.openflow.protocol.OFPortConfig;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortDescStatsReply;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFPortState;
import org.projectfloodlight.openflow.protocol.OFPortStatus;

/** What follows the hellos: learning who the switch is. */
final class Handshake {
  private static final int MAX_PORTS = 8192;

  private Handshake() {}

  /** Learns the switch's id and ports. A port status that comes before the list is part of it. */
  static CompletableFuture<Void> describe(SwitchConnection connection) {
    return connection
        .request(Frame.empty(MessageType.FEATURES_REQUEST))
        .thenCompose(
            reply -> {
              OFFeaturesReply features = Loxi.decode(reply.get(0), OFFeaturesReply.class);
              connection.identify(
                  new DatapathId(features.getDatapathId().getLong()), features.getNTables());
              checkState(
                  features.getAuxiliaryId().getValue() == 0,
                  "it is an auxiliary connection, which Holdfast does not use");
              connection.send(
                  Loxi.encode(
                      Loxi.OF_13
                          .buildSetConfig()
                          .setMissSendLen(Action.Output.WHOLE_PACKET)
                          .build()),
                  0);
              return connection.request(Multipart.request(Multipart.PORT_DESCRIPTION));
            })
        .thenAccept(
            parts -> {
              Map<Integer, PortDescription> ports = new HashMap<>();
              for (Frame part : parts) {
                for (OFPortDesc port : Loxi.decode(part, OFPortDescStatsReply.class).getEntries()) {
                  put(ports, port);
                }
              }
              connection.setPorts(ports);
            });
  }

  /** Loads Loxi's classes for a port status, which would otherwise delay the first repair. */
  static void rehearsePortStatus() {
    OFPortDesc port =
        Loxi.OF_13
            .buildPortDesc()
            .setState(Set.of(OFPortState.LINK_DOWN))
            .setConfig(Set.of(OFPortConfig.PORT_DOWN))
            .build();
    Loxi.decode(
        Loxi.encode(
            Loxi.OF_13.buildPortStatus().setReason(OFPortReason.MODIFY).setDesc(port).build()),
        OFPortStatus.class);
  }

  static void applyPortStatus(SwitchConnection connection, Frame frame) {
    OFPortStatus status = Loxi.decode(frame, OFPortStatus.class);
    Map<Integer, PortDescription> ports = new HashMap<>(connection.ports());
    if (status.getReason() == OFPortReason.DELETE) {
      ports.remove(status.getDesc().getPortNo().getPortNumber());
    } else {
      put(ports, status.getDesc());
    }
    connection.setPorts(ports);
  }

  private static void put(Map<Integer, PortDescription> ports, OFPortDesc port) {
    ports.put(port.getPortNo().getPortNumber(), PortDescription.of(port));
    checkState(ports.size() <= MAX_PORTS, "it has over %s ports", MAX_PORTS);
  }
}
