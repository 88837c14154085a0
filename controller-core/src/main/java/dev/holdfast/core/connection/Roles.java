package dev.holdfast.core.connection;

import dev.holdfast.api.flows.RefusedException;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.wire.Bytes;
import java.util.concurrent.CompletableFuture;
import org.projectfloodlight.openflow.protocol.OFControllerRole;
import org.projectfloodlight.openflow.protocol.OFRoleReply;
import org.projectfloodlight.openflow.types.U64;

/** OpenFlow's controller roles. Each request gives the generation id that the switch then holds. */
public final class Roles {
  private Roles() {}

  public static CompletableFuture<Long> generation(SwitchConnection connection) {
    return request(connection, OFControllerRole.ROLE_NOCHANGE, 0);
  }

  /** Makes any other master a slave. A switch refuses a generation older than the last it saw. */
  public static CompletableFuture<Long> master(SwitchConnection connection, long generation) {
    return request(connection, OFControllerRole.ROLE_MASTER, generation);
  }

  public static CompletableFuture<Long> equal(SwitchConnection connection) {
    return request(connection, OFControllerRole.ROLE_EQUAL, 0);
  }

  /** Stops the switch's packets from coming here, and leaves its generation as it is. */
  public static CompletableFuture<Long> slave(SwitchConnection connection) {
    return generation(connection)
        .thenCompose(generation -> request(connection, OFControllerRole.ROLE_SLAVE, generation))
        .exceptionallyCompose(
            failure ->
                isStale(failure) ? slave(connection) : CompletableFuture.failedFuture(failure));
  }

  /** Recognises the ONF extension by which a switch tells a master that it is now a slave. */
  public static boolean isDemotion(Frame frame) {
    Bytes body = frame.body();
    return frame.type() == MessageType.EXPERIMENTER
        && body.length() >= 12
        && body.i32(0) == 0x4f4e4600
        && body.i32(4) == 1911
        && body.i32(8) == 3;
  }

  /** Takes the switch from whoever has it. A switch that knows no roles is used as it is. */
  static CompletableFuture<Long> takeOver(SwitchConnection connection) {
    return generation(connection)
        .thenCompose(generation -> master(connection, generation + 1))
        .exceptionallyCompose(
            failure ->
                failure.getCause() instanceof RefusedException && !isStale(failure)
                    ? CompletableFuture.completedFuture(0L)
                    : CompletableFuture.failedFuture(failure));
  }

  private static boolean isStale(Throwable failure) {
    return failure.getCause() instanceof RefusedException refusal && refusal.error().isStaleRole();
  }

  private static CompletableFuture<Long> request(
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
}
