package dev.holdfast.cluster.mastership;

import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.address.DatapathId;
import io.netty.buffer.ByteBuf;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Leads one switch through the four phases of a migration. Mesh thread only. */
final class Migrator {
  /** How long any one order may take before its member is taken to have stalled. */
  static final Duration PHASE_PATIENCE = Duration.ofSeconds(3);

  private static final SecureRandom NONCES = new SecureRandom();

  private final Mesh mesh;
  private final Tunnels tunnels;
  private final DatapathId id;
  private final String source;
  private final String target;
  private final boolean fast;
  private String suspect;
  private boolean hasState;
  private boolean targetStarted;

  Migrator(Mesh mesh, Tunnels tunnels, DatapathId id, String source, String target, boolean fast) {
    this.mesh = mesh;
    this.tunnels = tunnels;
    this.id = id;
    this.source = source;
    this.target = target;
    this.fast = fast;
    suspect = target;
  }

  /** Completes when the target is master with the given generation id. */
  CompletableFuture<Void> run(long generation) {
    long nonce = NONCES.nextLong();
    return order(target, Kind.PREPARE, out -> out.writeLong(nonce).writeBoolean(fast))
        .thenCompose(
            prepared -> {
              tunnels.redirect(id, null);
              targetStarted = fast;
              return order(
                  source, Kind.HAND_OFF, out -> Wire.writeText(out.writeLong(nonce), target));
            })
        .thenCompose(
            flushed -> {
              hasState = flushed.readBoolean();
              targetStarted = true;
              return order(
                  target, Kind.TAKE, out -> out.writeLong(generation).writeBoolean(hasState));
            })
        .thenAccept(taken -> tunnels.redirect(id, target));
  }

  /**
   * After a failure, makes the side that was not at fault master. Its generation id is newer than
   * the migration's, so a stalled side that wakes up cannot finish what it began.
   */
  CompletableFuture<?> recover(long generation) {
    tunnels.close(id);
    String survivor = suspect.equals(target) ? source : target;
    boolean replay = survivor.equals(target) || !targetStarted;
    return order(
        survivor,
        Kind.CLAIM,
        out -> out.writeLong(generation).writeBoolean(replay).writeBoolean(hasState));
  }

  private CompletableFuture<ByteBuf> order(String member, Kind kind, Consumer<ByteBuf> arguments) {
    suspect = member;
    return mesh.call(
        member, kind, PHASE_PATIENCE, out -> arguments.accept(Wire.writeSwitch(out, id)));
  }
}
