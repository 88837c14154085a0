package dev.holdfast.cluster;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.holdfast.cluster.load.Adapter;
import dev.holdfast.cluster.mastership.Assigner;
import dev.holdfast.cluster.mastership.Attachments;
import dev.holdfast.cluster.mastership.Orders;
import dev.holdfast.cluster.mastership.Placement;
import dev.holdfast.cluster.mastership.Tunnels;
import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.cluster.roster.Roster;
import dev.holdfast.cluster.roster.Status;
import dev.holdfast.cluster.sharing.Sharing;
import dev.holdfast.cluster.store.Store;
import dev.holdfast.cluster.switches.Enrolment;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.Team;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.connection.OpenFlowSettings;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.ovsdb.OvsdbSettings;
import io.micrometer.core.instrument.MeterRegistry;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * This controller as a member of a cluster. Give it to the controller, and then start it.
 * Thread-safe.
 */
public final class Cluster implements Team, AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(15);
  private static final Duration LEAVING_PATIENCE = Duration.ofSeconds(4);

  /** The cluster as this member sees it. */
  public record View(
      String name, Optional<String> leader, int storeMembers, List<MemberView> members) {}

  /** One member; {@code switches} are those that it is master of, or is handing over. */
  public record MemberView(
      String name, boolean running, boolean spare, boolean drained, List<DatapathId> switches) {}

  private final ClusterSettings settings;
  private final Connections accepted;
  private final Connections mastered;
  private final Connections planned;
  private final Mesh mesh;
  private final Roster roster;
  private final Store store;
  private final Tunnels tunnels;
  private final Placement placement;
  private final Assigner assigner;
  private @Nullable Parts attached;
  private @Nullable Enrolment enrolment;

  public Cluster(ClusterSettings settings, MeterRegistry metrics) {
    this.settings = settings;
    accepted = new Connections(metrics, true);
    mastered = new Connections(metrics);
    planned = new Connections(metrics);
    mesh = new Mesh(settings);
    roster = new Roster(settings, mesh);
    store = new Store(settings);
    tunnels = new Tunnels(mesh, planned);
    placement =
        new Placement(
            settings,
            id ->
                Optional.ofNullable(accepted.find(id))
                    .map(SwitchConnection::name)
                    .orElseGet(id::toString));
    assigner = new Assigner(settings, mesh, roster, tunnels, placement);
  }

  @Override
  public void attach(Parts parts) {
    attached = parts;
    Attachments attachments = new Attachments(mesh, roster, mastered, parts.apps());
    accepted.addListener(attachments);
    new Orders(mesh, roster, attachments, parts.apps(), store).listen();
    // The core must lead before the first tunnel opens.
    roster.onChange(new Sharing(mesh, roster, parts)::review);
    roster.onChange(assigner::review);
    mesh.onCall(
        Kind.MIGRATE,
        (from, body) ->
            assigner
                .migrate(Wire.readSwitch(body), Wire.readText(body))
                .thenApply(time -> Bytes.build(out -> out.writeLong(time.toNanos()))));
    mesh.onCall(
        Kind.SYNCHRONIZED,
        (from, body) ->
            parts
                .synchronizedSwitches()
                .get()
                .thenApply(ids -> Bytes.build(out -> Wire.writeAll(out, ids, Wire::writeSwitch))));
    mesh.onCall(
        Kind.SETTLED,
        (from, body) ->
            parts
                .settled()
                .get()
                .thenApplyAsync(
                    settled ->
                        Bytes.build(
                            out ->
                                out.writeBoolean(
                                    settled
                                        && assigner.isSettled()
                                        && planned.all().size() == assigner.switches().size())),
                    mesh));
    settings
        .balancing()
        .ifPresent(
            balancing -> {
              Adapter adapter = new Adapter(settings, mesh, roster, assigner, placement, store);
              mesh.every(balancing.period(), () -> adapter.period(attachments.takePacketCounts()));
            });
  }

  /**
   * Joins the other members. Call it once the controller listens for switches.
   *
   * @throws IOException with a message for the operator, if this member's address cannot be used
   */
  public void start(OpenFlowSettings openflow, OvsdbSettings ovsdb) throws IOException {
    mesh.start(roster);
    mesh.execute(roster::update);
    mesh.every(Mesh.TICK, assigner::tick);
    store.start();
    if (settings.member(settings.name()).openflow().isPresent() && !ovsdb.connect().isEmpty()) {
      enrolment = new Enrolment(settings, ovsdb, openflow.tls().isPresent() ? "ssl" : "tcp");
    }
  }

  public CompletableFuture<View> view() {
    return CompletableFuture.supplyAsync(
        () ->
            new View(
                settings.name(),
                roster.leader(),
                store.size(),
                settings.members().keySet().stream()
                    .map(
                        name -> {
                          Status status = roster.statuses().get(name);
                          return new MemberView(
                              name,
                              status != null,
                              !settings.votes(name),
                              status != null && status.drained(),
                              assigner.switches().stream()
                                  .filter(
                                      id ->
                                          status != null
                                              && !status.has(id, Status.Part.SLAVE)
                                              && status.switches().containsKey(id)
                                              && name.equals(roster.routeTo(id)))
                                  .toList());
                        })
                    .toList()),
        mesh);
  }

  /** Moves a switch, with its group, to a member. Gives the time that the four phases took. */
  public CompletableFuture<Duration> migrate(DatapathId id, String member) {
    settings.member(member);
    return askLeader(Kind.MIGRATE, out -> Wire.writeText(Wire.writeSwitch(out, id), member))
        .thenApply(reply -> Duration.ofNanos(reply.readLong()));
  }

  /** Has a member give up its switches and take none until it is restored or restarted. */
  public CompletableFuture<Void> drain(String member) {
    return setDrained(member, true)
        .thenCompose(marked -> awaitEmpty(member, System.nanoTime() + PATIENCE.toNanos()));
  }

  public CompletableFuture<Void> restore(String member) {
    return setDrained(member, false);
  }

  private CompletableFuture<Void> setDrained(String member, boolean drained) {
    settings.member(member);
    return mesh.call(member, Kind.DRAIN, PATIENCE, out -> out.writeBoolean(drained))
        .thenAccept(done -> {});
  }

  private CompletableFuture<Void> awaitEmpty(String member, long deadline) {
    Status status = roster.statuses().get(member);
    Set<DatapathId> left =
        status == null
            ? Set.of()
            : Maps.filterValues(status.switches(), seat -> seat.part() != Status.Part.SLAVE)
                .keySet();
    if (left.isEmpty()) {
      return CompletableFuture.completedFuture(null);
    }
    checkState(roster.leader().isPresent(), "the cluster has no leader");
    for (DatapathId id : left) {
      checkState(
          roster.statuses().values().stream()
              .anyMatch(other -> !other.drained() && other.switches().containsKey(id)),
          "no other member can take %s",
          placement.name(id));
    }
    checkState(System.nanoTime() - deadline < 0, "%s still has %s switches", member, left.size());
    return Futures.submit(
        CompletableFuture.delayedExecutor(10, TimeUnit.MILLISECONDS, mesh),
        () -> awaitEmpty(member, deadline));
  }

  private CompletableFuture<ByteBuf> askLeader(Kind kind, Consumer<ByteBuf> question) {
    return roster
        .leader()
        .map(leader -> mesh.call(leader, kind, PATIENCE, question))
        .orElseGet(
            () -> CompletableFuture.failedFuture(new IOException("the cluster has no leader")));
  }

  @Override
  public Connections accepted() {
    return accepted;
  }

  @Override
  public Connections mastered() {
    return mastered;
  }

  @Override
  public Connections planned() {
    return planned;
  }

  @Override
  public CompletableFuture<Set<DatapathId>> synchronizedSwitches() {
    return askLeader(Kind.SYNCHRONIZED, out -> {})
        .thenApply(reply -> Set.copyOf(Wire.readAll(reply, Wire::readSwitch)))
        .exceptionally(leaderless -> Set.of());
  }

  @Override
  public CompletableFuture<Boolean> isSettled() {
    return askLeader(Kind.SETTLED, out -> {})
        .thenCombine(
            requireNonNull(attached).settled().get(), (reply, here) -> here && reply.readBoolean())
        .exceptionally(leaderless -> false);
  }

  /**
   * Hands this member's switches over if it can, and leaves. Call it before closing the controller.
   */
  @Override
  public void close() {
    drain(settings.name())
        .orTimeout(LEAVING_PATIENCE.toMillis(), TimeUnit.MILLISECONDS)
        .exceptionally(nobodyToTakeThem -> null)
        .join();
    mesh.close();
    tunnels.close();
    if (enrolment != null) {
      enrolment.close();
    }
    store.close();
  }
}
