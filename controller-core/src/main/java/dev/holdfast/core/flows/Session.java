package dev.holdfast.core.flows;

import com.google.common.base.Throwables;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Message;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.RepeatLog;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one connected switch equal to the desired state. Rules loop only.
 *
 * <p>It begins held: the switch has been read, and nothing is written until {@link #release}, which
 * finishes that first audit.
 */
final class Session {
  private static final Logger LOG = LoggerFactory.getLogger(Session.class);

  final SwitchConnection connection;

  private final DesiredState desired;
  private final Supplier<Audit.Exemptions> exemptions;
  private final Loop loop;
  private final Executor decoder;

  /** Is told the repairs of each audit but the first. */
  private final IntConsumer onAudit;

  private final WriteQueue queue;
  private final Set<Object> touched = new HashSet<>();
  private volatile @Nullable SwitchTables found;
  private boolean auditing = true;
  private boolean released;

  Session(
      SwitchConnection connection,
      DesiredState desired,
      Supplier<Audit.Exemptions> exemptions,
      Loop loop,
      Executor decoder,
      Activity activity,
      IntConsumer onAudit) {
    this.onAudit = onAudit;
    this.connection = connection;
    this.desired = desired;
    this.exemptions = exemptions;
    this.loop = loop;
    this.decoder = decoder;
    queue = new WriteQueue(connection, loop, activity);
  }

  CompletableFuture<SwitchTables> open() {
    return read().whenComplete((tables, failure) -> found = tables);
  }

  private CompletableFuture<SwitchTables> read() {
    return Futures.on(loop, SwitchTables.read(connection, decoder));
  }

  /** Returns what the switch had on connecting, while it is held. Any thread may ask. */
  @Nullable SwitchTables found() {
    return found;
  }

  boolean isReleased() {
    return released;
  }

  boolean isSynchronized() {
    return released && queue.isEmpty();
  }

  CompletableFuture<Void> release() {
    SwitchTables tables = found;
    if (tables == null) {
      return CompletableFuture.completedFuture(null);
    }
    found = null;
    released = true;
    return repair(tables, true);
  }

  CompletableFuture<Void> write(Owner owner, List<Message> messages) {
    if (released) {
      return writeNow(owner, messages);
    }
    // No audit would catch up on an untracked rule, so it cannot wait.
    List<Message> untracked = new ArrayList<>(messages);
    untracked.removeIf(
        message -> !(message instanceof FlowMod mod && Owner.isUntracked(mod.cookie())));
    return untracked.isEmpty()
        ? CompletableFuture.completedFuture(null)
        : writeNow(owner, untracked);
  }

  CompletableFuture<Void> writeNow(Owner owner, List<Message> messages) {
    if (auditing) {
      messages.forEach(
          message ->
              touched.add(
                  DesiredTables.idOf(
                      message instanceof FlowMod mod ? mod.rule() : ((GroupMod) message).group())));
    }
    return queue.add(owner.name(), messages);
  }

  void audit() {
    if (auditing) {
      return;
    }
    auditing = true;
    queue
        .add("the audit", List.of())
        .thenCompose(drained -> read())
        .whenComplete(
            (tables, failure) -> {
              if (failure == null) {
                repair(tables, false);
              } else {
                auditing = false;
                touched.clear();
                if (connection.channel().isActive()) {
                  RepeatLog.warn(
                      LOG,
                      "Cannot audit "
                          + connection
                          + ": "
                          + Throwables.getRootCause(failure).getMessage());
                }
              }
            });
  }

  private CompletableFuture<Void> repair(SwitchTables tables, boolean first) {
    DatapathId id = connection.id();
    List<Audit.Repair> repairs =
        Audit.repairs(tables, touched, desired.rules(id), desired.groups(id), exemptions.get());
    auditing = false;
    touched.clear();
    if (!first) {
      onAudit.accept(repairs.size());
    }
    long removals = repairs.stream().filter(repair -> repair.owner() == null).count();
    String outcome =
        "Audit of "
            + connection.name()
            + ": "
            + (repairs.size() - removals)
            + " written, "
            + removals
            + " removed";
    if (first && !tables.rules().isEmpty()) {
      LOG.info("{}, of {} rules found", outcome, tables.rules().size());
    } else if (!first && !repairs.isEmpty()) {
      RepeatLog.warn(LOG, outcome);
      LOG.debug("The first repair is {}", repairs.get(0).message());
    }
    return Futures.allOf(
        repairs.stream()
            .map(
                repair ->
                    queue.add(
                        repair.owner() == null ? "the audit" : repair.owner().name(),
                        List.of(repair.message())))
            .toList());
  }
}
