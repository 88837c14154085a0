package dev.holdfast.cluster.mastership;

import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.cluster.roster.Roster;
import dev.holdfast.cluster.store.Store;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.apps.AppHost;
import dev.holdfast.core.loop.Futures;
import io.netty.buffer.ByteBuf;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries out the leader's orders about switches. {@link Assigner} and {@link Migrator} give them.
 */
public final class Orders {
  private static final Logger LOG = LoggerFactory.getLogger(Orders.class);

  private final Mesh mesh;
  private final Roster roster;
  private final Attachments attachments;
  private final AppHost apps;
  private final Store store;

  public Orders(Mesh mesh, Roster roster, Attachments attachments, AppHost apps, Store store) {
    this.mesh = mesh;
    this.roster = roster;
    this.attachments = attachments;
    this.apps = apps;
    this.store = store;
  }

  public void listen() {
    on(Kind.CLAIM, this::claim);
    on(Kind.RELEASE, (attachment, body) -> done(attachment.release()));
    on(
        Kind.PREPARE,
        (attachment, body) -> done(attachment.prepare(body.readLong(), body.readBoolean())));
    on(Kind.HAND_OFF, this::handOff);
    on(Kind.TAKE, this::take);
  }

  private void on(Kind kind, BiFunction<Attachment, ByteBuf, CompletableFuture<Bytes>> order) {
    mesh.onCall(
        kind,
        (from, body) -> {
          roster.checkLeader(from);
          Attachment attachment = attachments.get(Wire.readSwitch(body));
          // Two turns of the mesh thread put the status that the order caused ahead of its reply.
          return Futures.on(
              mesh, Futures.submit(threadOf(attachment), () -> order.apply(attachment, body)));
        });
  }

  private CompletableFuture<Bytes> claim(Attachment attachment, ByteBuf body) {
    long generation = body.readLong();
    boolean replay = body.readBoolean();
    boolean hasState = body.readBoolean();
    return done(
        attachment
            .claim(generation, replay)
            .thenRun(
                () -> {
                  LOG.info("Master of {}", attachment.connection.name());
                  immigrate(attachment, hasState);
                }));
  }

  /** Replies whether the apps left any state in the store. */
  private CompletableFuture<Bytes> handOff(Attachment attachment, ByteBuf body) {
    DatapathId id = attachment.connection.id();
    long nonce = body.readLong();
    String target = Wire.readText(body);
    return attachment
        .sendMarker(nonce)
        .thenCompose(cut -> apps.emigrate(id))
        .thenCompose(
            states ->
                save(attachment, states)
                    .thenComposeAsync(saved -> attachment.flush(target), threadOf(attachment))
                    .thenApply(flushed -> Bytes.build(out -> out.writeBoolean(!states.isEmpty()))));
  }

  private CompletableFuture<Void> save(Attachment attachment, Map<String, Bytes> states) {
    DatapathId id = attachment.connection.id();
    if (states.isEmpty()) {
      return CompletableFuture.completedFuture(null);
    }
    return store
        .putState(id, states)
        .whenComplete(
            (saved, failure) -> {
              if (failure != null) {
                apps.immigrate(id, states);
              }
            });
  }

  private CompletableFuture<Bytes> take(Attachment attachment, ByteBuf body) {
    long generation = body.readLong();
    boolean hasState = body.readBoolean();
    return done(
        attachment
            .markerSeen()
            .thenCompose(seen -> immigrate(attachment, hasState))
            .thenComposeAsync(ready -> attachment.take(generation), threadOf(attachment)));
  }

  private CompletableFuture<Void> immigrate(Attachment attachment, boolean hasState) {
    DatapathId id = attachment.connection.id();
    return hasState
        ? store.state(id).thenCompose(states -> apps.immigrate(id, states))
        : CompletableFuture.completedFuture(null);
  }

  private static Executor threadOf(Attachment attachment) {
    return attachment.connection.channel().eventLoop();
  }

  private static CompletableFuture<Bytes> done(CompletableFuture<?> work) {
    return work.thenApply(result -> Bytes.EMPTY);
  }
}
