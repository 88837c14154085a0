package dev.holdfast.cluster.load;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.cluster.load.LoadWindow.Report;
import dev.holdfast.cluster.mastership.Assigner;
import dev.holdfast.cluster.mastership.Placement;
import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.roster.Roster;
import dev.holdfast.cluster.roster.Status;
import dev.holdfast.cluster.store.Store;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.loop.Futures;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Each period, reports this member's load; on the leader, also acts on all members'. Mesh thread
 * only.
 */
public final class Adapter {
  private static final Logger LOG = LoggerFactory.getLogger(Adapter.class);
  private static final Duration START_PATIENCE = Duration.ofMinutes(1);

  private final ClusterSettings settings;
  private final ClusterSettings.Balancing balancing;
  private final Mesh mesh;
  private final Roster roster;
  private final Assigner assigner;
  private final Placement placement;
  private final Store store;
  private final Optional<Provisioner> provisioner;
  private final LoadWindow window;
  private CompletableFuture<?> round = CompletableFuture.completedFuture(null);
  private @Nullable String starting;
  private long startingUntil;

  public Adapter(
      ClusterSettings settings,
      Mesh mesh,
      Roster roster,
      Assigner assigner,
      Placement placement,
      Store store) {
    this.settings = settings;
    this.mesh = mesh;
    this.roster = roster;
    this.assigner = assigner;
    this.placement = placement;
    this.store = store;
    balancing = settings.balancing().orElseThrow();
    provisioner =
        settings
            .provisioner()
            .<Provisioner>map(CommandProvisioner::new)
            .or(() -> ServiceLoader.load(Provisioner.class).findFirst());
    window = new LoadWindow(balancing.capacity());
  }

  /** Takes each switch's packet-ins in the period that has ended. */
  public void period(Map<DatapathId, Long> packetCounts) {
    Optional<Report> own =
        window.sample(requireNonNull(roster.statuses().get(mesh.self())).mastered(), packetCounts);
    // No bytes replace an earlier report, which a migration has outdated.
    store.putLoad(own.map(Report::encode).orElse(Bytes.EMPTY), balancing.period().multipliedBy(3));
    if (roster.leads() && round.isDone() && assigner.isSettled()) {
      Map<String, CompletableFuture<Optional<Bytes>>> reports =
          Maps.toMap(running().keySet(), store::load);
      round =
          Futures.allOf(reports.values())
              .thenComposeAsync(
                  all ->
                      adapt(
                          Map.copyOf(
                              Maps.transformValues(
                                  Maps.filterValues(
                                      Maps.transformValues(
                                          reports, report -> report.join().orElse(Bytes.EMPTY)),
                                      bytes -> bytes.length() > 0),
                                  Report::decode))),
                  mesh)
              .whenComplete(
                  (done, failure) -> {
                    if (failure != null) {
                      LOG.debug("A round of balancing was cut short", failure);
                    }
                  });
    }
  }

  private Map<String, Status> running() {
    return Maps.filterValues(roster.followers(), status -> !status.drained());
  }

  private CompletableFuture<Void> adapt(Map<String, Report> reports) {
    Map<String, Status> running = running();
    boolean current =
        running.entrySet().stream()
            .allMatch(
                member -> {
                  Report report = reports.get(member.getKey());
                  return report != null
                      && report.packets().keySet().equals(member.getValue().mastered());
                });
    if (!current || running.isEmpty() || !roster.leads()) {
      return CompletableFuture.completedFuture(null);
    }
    TreeSet<String> spares = new TreeSet<>();
    if (provisioner.isPresent() && !isStarting()) {
      settings.members().keySet().stream()
          .filter(
              name ->
                  !settings.votes(name)
                      && (running.containsKey(name) || !roster.statuses().containsKey(name)))
          .forEach(spares::add);
    }
    return execute(Balancer.decide(balancing, running.keySet(), spares, units(running, reports)));
  }

  /** A spare has started once it has been given a switch; until then it would look idle. */
  private boolean isStarting() {
    Status status = starting == null ? null : roster.followers().get(starting);
    if (starting != null
        && ((status != null && !status.mastered().isEmpty())
            || System.nanoTime() - startingUntil > 0)) {
      if (status == null) {
        LOG.warn("Member {} did not join within {}", starting, Durations.print(START_PATIENCE));
      }
      starting = null;
    }
    return starting != null;
  }

  private List<Balancer.Unit> units(Map<String, Status> running, Map<String, Report> reports) {
    List<Balancer.Unit> units = new ArrayList<>();
    running.forEach(
        (member, status) -> {
          Set<DatapathId> left = new TreeSet<>(status.mastered());
          while (!left.isEmpty()) {
            DatapathId first = left.iterator().next();
            Set<DatapathId> group = placement.groupOf(first, left);
            left.removeAll(group);
            Set<String> near =
                settings.members().keySet().stream()
                    .filter(
                        other ->
                            group.stream()
                                .allMatch(
                                    id ->
                                        placement.isNear(other, id)
                                            && (!running.containsKey(other)
                                                || assigner.candidates(id).contains(other))))
                    .collect(Collectors.toSet());
            units.add(
                new Balancer.Unit(
                    first, member, requireNonNull(reports.get(member)).loadOf(group), near));
          }
        });
    return units;
  }

  private CompletableFuture<Void> execute(Balancer.Decision decision) {
    decision
        .start()
        .ifPresent(
            spare -> {
              LOG.info("Starting member {}: the pool is overloaded", spare);
              starting = spare;
              startingUntil = System.nanoTime() + START_PATIENCE.toNanos();
              provisioner.orElseThrow().start(spare);
            });
    return Futures.allOf(
            decision.moves().entrySet().stream()
                .map(move -> assigner.migrate(move.getKey().first(), move.getValue()))
                .toList())
        .thenCompose(
            moved ->
                decision.stop().map(this::stop).orElse(CompletableFuture.completedFuture(null)));
  }

  private CompletableFuture<Void> stop(String spare) {
    LOG.info("Stopping member {}: the others can carry its load", spare);
    return mesh.call(spare, Kind.DRAIN, out -> out.writeBoolean(true))
        .thenRun(() -> provisioner.orElseThrow().stop(spare));
  }
}
