package dev.holdfast.cluster.mastership;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.cluster.roster.Roster;
import dev.holdfast.cluster.roster.Status;
import dev.holdfast.cluster.roster.Status.Part;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.core.loop.Futures;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The leader's work of keeping one master on every switch. It compares the members' statuses with
 * that goal and gives one order at a time for each switch, so it needs no memory of an earlier
 * leader's plans. Mesh thread only.
 */
public final class Assigner {
  private static final Logger LOG = LoggerFactory.getLogger(Assigner.class);

  /** How long a new switch may take to reach all members, and a member to notice a new leader. */
  private static final long GRACE = Duration.ofMillis(500).toNanos();

  private final ClusterSettings settings;
  private final Mesh mesh;
  private final Roster roster;
  private final Tunnels tunnels;
  private final Placement placement;

  /** Each switch's order under way. */
  private final Map<DatapathId, CompletableFuture<?>> busy = new HashMap<>();

  /** Each switch's master, or the member that is being made so. */
  private final Map<DatapathId, String> intended = new HashMap<>();

  private final Map<DatapathId, Long> firstSeen = new HashMap<>();
  private final Map<DatapathId, Long> lastGenerations = new HashMap<>();
  private final Set<DatapathId> resting = new HashSet<>();
  private boolean appointing;
  private long followedUntil = System.nanoTime();

  public Assigner(
      ClusterSettings settings, Mesh mesh, Roster roster, Tunnels tunnels, Placement placement) {
    this.settings = settings;
    this.mesh = mesh;
    this.roster = roster;
    this.tunnels = tunnels;
    this.placement = placement;
  }

  /** Also tries again what has failed since the last tick. */
  public void tick() {
    resting.clear();
    appointing = false;
    review();
  }

  public void review() {
    Set<DatapathId> known = switches();
    firstSeen.keySet().retainAll(known);
    intended.keySet().retainAll(known);
    lastGenerations.keySet().retainAll(known);
    known.forEach(id -> firstSeen.putIfAbsent(id, System.nanoTime()));
    known.stream()
        .filter(id -> !busy.containsKey(id))
        .forEach(id -> intended.compute(id, (key, old) -> roster.masterOf(id)));
    appointing &= !busy.isEmpty();
    if (!roster.leads()) {
      followedUntil = System.nanoTime();
      tunnels.switches().forEach(tunnels::close);
      return;
    }
    Sets.difference(tunnels.switches(), known).forEach(tunnels::close);
    List<DatapathId> due =
        known.stream().filter(id -> !busy.containsKey(id) && !resting.contains(id)).toList();
    due.stream().filter(id -> roster.masterOf(id) == null).forEach(this::review);
    due.stream().filter(id -> roster.masterOf(id) != null).forEach(this::review);
  }

  /** Returns whether every switch has its one master, and a tunnel through it. */
  public boolean isSettled() {
    return busy.isEmpty() && tunnels.switches().equals(switches());
  }

  public Set<DatapathId> switches() {
    return roster.statuses().values().stream()
        .flatMap(status -> status.switches().keySet().stream())
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** Returns the members that could be given the switch. */
  public Set<String> candidates(DatapathId id) {
    return Maps.filterValues(
            roster.followers(), status -> !status.drained() && status.switches().containsKey(id))
        .keySet();
  }

  private void review(DatapathId id) {
    String master = roster.masterOf(id);
    Status status = master == null ? null : roster.followers().get(master);
    if (master == null || status == null) {
      tunnels.close(id);
      if (master == null || System.nanoTime() - followedUntil > GRACE) {
        appoint(id);
      }
      return;
    }
    // Switches with no master come first: reading the others would take the processor from them.
    if (!appointing) {
      tunnels.open(id, master);
    }
    Set<String> rivals =
        Maps.filterEntries(
                roster.followers(),
                each ->
                    !each.getKey().equals(master)
                        && (each.getValue().has(id, Part.MASTER)
                            || each.getValue().has(id, Part.MIGRATING)))
            .keySet();
    if (!rivals.isEmpty()) {
      occupy(id, Futures.allOf(rivals.stream().map(rival -> release(id, rival)).toList()));
    } else if (status.drained()) {
      placement.choose(id, candidates(id), intended).ifPresent(target -> move(id, master, target));
    }
  }

  private void appoint(DatapathId id) {
    Set<String> connected =
        Maps.filterValues(roster.followers(), status -> status.switches().containsKey(id)).keySet();
    boolean stillConnecting =
        connected.size() < roster.followers().size()
            && System.nanoTime() - requireNonNull(firstSeen.get(id)) < GRACE;
    Optional<String> chosen =
        placement.choose(id, candidates(id).isEmpty() ? connected : candidates(id), intended);
    if (chosen.isPresent() && !stillConnecting) {
      intended.put(id, chosen.get());
      appointing = true;
      occupy(
          id,
          roster
              .confirmMajority()
              .thenCompose(
                  confirmed ->
                      mesh.call(
                          chosen.get(),
                          Kind.CLAIM,
                          Migrator.PHASE_PATIENCE,
                          out ->
                              Wire.writeSwitch(out, id)
                                  .writeLong(nextGeneration(id))
                                  .writeBoolean(false)
                                  .writeBoolean(false))));
    }
  }

  /** Moves a switch and the rest of its group. Gives the longest time that one of them took. */
  public CompletableFuture<Duration> migrate(DatapathId id, String target) {
    checkState(roster.leads(), "%s no longer leads", mesh.self());
    checkArgument(switches().contains(id), "switch %s is not connected", id);
    List<CompletableFuture<Duration>> moves =
        placement.groupOf(id, switches()).stream().map(each -> migrateAlone(each, target)).toList();
    return Futures.allOf(moves)
        .thenApply(
            all ->
                moves.stream()
                    .map(CompletableFuture::join)
                    .max(Comparator.naturalOrder())
                    .orElseThrow());
  }

  private CompletableFuture<Duration> migrateAlone(DatapathId id, String target) {
    CompletableFuture<?> earlier = busy.get(id);
    if (earlier != null) {
      return earlier.thenComposeAsync(done -> migrateAlone(id, target), mesh);
    }
    String source = roster.masterOf(id);
    if (target.equals(source)) {
      return CompletableFuture.completedFuture(Duration.ZERO);
    }
    if (source == null || !candidates(id).contains(target)) {
      return CompletableFuture.failedFuture(
          new IllegalStateException(
              source == null
                  ? placement.name(id) + " has no master yet"
                  : target
                      + " cannot take "
                      + placement.name(id)
                      + ": it is not running, is drained, or is not one of the switch's controllers"));
    }
    return move(id, source, target);
  }

  private CompletableFuture<Duration> move(DatapathId id, String source, String target) {
    intended.put(id, target);
    long started = System.nanoTime();
    Migrator migrator =
        new Migrator(
            mesh,
            tunnels,
            id,
            source,
            target,
            settings.migration() == ClusterSettings.Protocol.FAST);
    CompletableFuture<Duration> moved =
        migrator
            .run(nextGeneration(id))
            .thenApply(done -> Duration.ofNanos(System.nanoTime() - started));
    CompletableFuture<Void> ended =
        moved
            .handle(
                (time, failure) -> {
                  if (failure == null) {
                    LOG.info("Moved {} from {} to {}", placement.name(id), source, target);
                    return release(id, source);
                  }
                  LOG.warn(
                      "Could not move {} from {} to {}: {}",
                      placement.name(id),
                      source,
                      target,
                      Mesh.reason(failure));
                  return roster
                      .confirmMajority()
                      .thenCompose(confirmed -> migrator.recover(nextGeneration(id)))
                      .<Void>thenApply(recovered -> null);
                })
            .thenCompose(tidying -> tidying);
    return occupy(id, ended).thenCompose(tidied -> moved);
  }

  private CompletableFuture<Void> release(DatapathId id, String member) {
    return mesh.call(
            member, Kind.RELEASE, Migrator.PHASE_PATIENCE, out -> Wire.writeSwitch(out, id))
        .thenAccept(released -> {});
  }

  /** Gives no other order about the switch until the work ends. The future never fails. */
  private CompletableFuture<Void> occupy(DatapathId id, CompletableFuture<?> work) {
    CompletableFuture<Void> free =
        work.handleAsync(
            (done, failure) -> {
              busy.remove(id);
              if (failure != null) {
                resting.add(id);
                LOG.debug("An order about {} failed", placement.name(id), failure);
              }
              review();
              return null;
            },
            mesh);
    busy.put(id, free);
    return free;
  }

  /** A switch accepts an equal generation id, so the low byte tells rival leaders' ids apart. */
  private long nextGeneration(DatapathId id) {
    long newest =
        Stream.concat(
                roster.statuses().values().stream()
                    .map(status -> status.switches().get(id))
                    .filter(Objects::nonNull)
                    .map(Status.Seat::generation),
                Stream.ofNullable(lastGenerations.get(id)))
            .max((a, b) -> Long.signum(a - b))
            .orElse(0L);
    long next =
        ((newest >> 8) + 1) << 8 | List.copyOf(settings.members().keySet()).indexOf(mesh.self());
    lastGenerations.put(id, next);
    return next;
  }
}
