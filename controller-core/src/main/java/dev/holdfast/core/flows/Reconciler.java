package dev.holdfast.core.flows;

import com.google.common.collect.Maps;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.pipeline.Layout;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;
import java.util.function.Supplier;

/** The sessions of the connected switches. But for {@link #write}, any thread may call. */
public final class Reconciler implements Writer {
  private final DesiredState desired;
  private final Supplier<Audit.Exemptions> exemptions;
  private final Loop loop;
  private final Executor decoder;
  private final Activity activity;
  private final DistributionSummary audits;
  private final Map<DatapathId, Session> sessions = new ConcurrentHashMap<>();

  /** Tables are decoded on {@code decoder}, so that a large one holds up no repair. */
  public Reconciler(
      DesiredState desired,
      Supplier<Audit.Exemptions> exemptions,
      Loop loop,
      Executor decoder,
      Activity activity,
      MeterRegistry metrics) {
    audits = metrics.summary("holdfast.audit.repairs");
    this.desired = desired;
    this.exemptions = exemptions;
    this.loop = loop;
    this.decoder = decoder;
    this.activity = activity;
  }

  /** Reads a new connection's switch, and holds back all changes to it until {@link #release}. */
  public CompletableFuture<SwitchTables> open(SwitchConnection connection) {
    return Futures.submit(
        loop,
        () -> {
          Session session =
              new Session(connection, desired, exemptions, loop, decoder, activity, audits::record);
          sessions.put(connection.id(), session);
          return session.open();
        });
  }

  /** Brings the switch to the desired state, and keeps it there from now on. */
  public CompletableFuture<Void> release(DatapathId switchId) {
    return withSession(switchId, Session::release);
  }

  public void close(SwitchConnection connection) {
    loop.execute(
        () ->
            sessions.computeIfPresent(
                connection.id(),
                (id, session) -> session.connection.equals(connection) ? null : session));
  }

  /** Audits the switch, unless it is held or an audit is under way. */
  public void audit(DatapathId switchId) {
    loop.execute(() -> Optional.ofNullable(sessions.get(switchId)).ifPresent(Session::audit));
  }

  /** Sends a rule of one of the owner's programs at once, even to a held switch, and even again. */
  public CompletableFuture<Void> insist(DatapathId switchId, Owner owner, Rule rule) {
    return withSession(
        switchId,
        session ->
            session.writeNow(
                owner,
                List.of(
                    DesiredState.message(owner, desired.rewritten(switchId, owner, rule), false))));
  }

  /** Returns the slot's rules that a held switch had when it connected. */
  public List<Rule> inherited(DatapathId switchId, int slot) {
    Session session = sessions.get(switchId);
    SwitchTables found = session == null ? null : session.found();
    return found == null ? List.of() : found.rulesOf(slot);
  }

  /** Gives the switches that have been audited and have confirmed every change since. */
  public CompletableFuture<Set<DatapathId>> synchronizedSwitches() {
    return CompletableFuture.supplyAsync(
        () -> Set.copyOf(Maps.filterValues(sessions, Session::isSynchronized).keySet()), loop);
  }

  @Override
  public CompletableFuture<Void> write(DatapathId switchId, Owner owner, List<Message> messages) {
    Session session = sessions.get(switchId);
    return session == null
        ? CompletableFuture.completedFuture(null)
        : session.write(owner, messages);
  }

  /**
   * An audit catches a held switch up. But an app must hear now of a rule that no message holds.
   */
  @Override
  public boolean needsMessages(DatapathId switchId, Owner owner) {
    Session session = sessions.get(switchId);
    return owner.slot() != Layout.CORE_SLOT || (session != null && session.isReleased());
  }

  private CompletableFuture<Void> withSession(
      DatapathId switchId, Function<Session, CompletableFuture<Void>> work) {
    return Futures.submit(
        loop,
        () -> {
          Session session = sessions.get(switchId);
          return session == null ? CompletableFuture.completedFuture(null) : work.apply(session);
        });
  }
}
