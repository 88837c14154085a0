package dev.holdfast.core.connection;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Throwables;
import dev.holdfast.api.flows.RefusedException;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.wire.Bytes;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.projectfloodlight.openflow.protocol.OFControllerRole;
import org.projectfloodlight.openflow.protocol.OFFeaturesReply;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortDescStatsReply;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFPortStatus;
import org.projectfloodlight.openflow.protocol.OFRoleReply;
import org.projectfloodlight.openflow.types.U64;

/** What follows the hellos: learning who the switch is, and becoming its master. */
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

  /**
   * Takes the master's role with the next generation id, which fences a former master that wakes
   * up. A switch that knows no roles is used as it is.
   */
  static CompletableFuture<Void> becomeMaster(SwitchConnection connection) {
    connection.send(
        Loxi.encode(Loxi.OF_13.buildSetConfig().setMissSendLen(Action.Output.WHOLE_PACKET).build()),
        0);
    return requestRole(connection, OFControllerRole.ROLE_NOCHANGE, 0)
        .thenCompose(
            generation -> requestRole(connection, OFControllerRole.ROLE_MASTER, generation + 1))
        .handle(
            (generation, failure) -> {
              if (failure != null
                  && !(failure.getCause() instanceof RefusedException refusal
                      && !refusal.error().isStaleRole())) {
                throw new CompletionException(Throwables.getRootCause(failure));
              }
              return null;
            });
  }

  /** Gives the generation id that the switch holds after the request. */
  private static CompletableFuture<Long> requestRole(
      SwitchConnection connection, OFControllerRole role, long generation) {
    return connection
        .request(
            Loxi.encode(
                Loxi.OF_13
                    .buildRoleRequest()
                    .setRole(role)
                    .setGenerationId(U64.ofRaw(generation))
                    .build()))
        .thenApply(
            reply -> Loxi.decode(reply.get(0), OFRoleReply.class).getGenerationId().getValue());
  }

  /** Recognises the ONF extension by which a switch tells a master that it is now a slave. */
  static boolean isDemotion(Frame frame) {
    Bytes body = frame.body();
    return frame.type() == MessageType.EXPERIMENTER
        && body.length() >= 12
        && body.i32(0) == 0x4f4e4600
        && body.i32(4) == 1911
        && body.i32(8) == 3;
  }
}
