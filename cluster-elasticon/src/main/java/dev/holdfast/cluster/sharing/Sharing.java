package dev.holdfast.cluster.sharing;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import dev.holdfast.api.topology.Network;
import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.roster.Roster;
import dev.holdfast.core.Team;
import dev.holdfast.core.loop.Futures;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Keeps the core in step with this member's place in the cluster. The leader's core discovers the
 * network and sends it to the others; theirs send it their apps' rules. Mesh thread only.
 */
public final class Sharing {
  private static final Duration CATCH_UP_PATIENCE = Duration.ofSeconds(2);

  private final Mesh mesh;
  private final Roster roster;
  private final Team.Parts parts;
  private final MemberPrograms memberPrograms;

  /** The leader's followers, and for each whether all its programs have come. */
  private final Map<String, CompletableFuture<Void>> followers = new HashMap<>();

  private final AtomicBoolean broadcastComing = new AtomicBoolean();
  private Optional<Roster.Term> term = Optional.empty();
  private boolean leading;

  /** The snapshot last sent, or last received. */
  private Network shared = Network.EMPTY;

  public Sharing(Mesh mesh, Roster roster, Team.Parts parts) {
    this.mesh = mesh;
    this.roster = roster;
    this.parts = parts;
    memberPrograms = new MemberPrograms(mesh, roster, parts);
    mesh.onMessage(
        Kind.NETWORK,
        (from, body) -> {
          roster.checkLeader(from);
          Network network = NetworkWire.read(body, shared);
          shared = network;
          parts.networkLoop().execute(() -> parts.monitor().follow(network));
        });
    mesh.onMessage(
        Kind.CAUGHT_UP,
        (from, body) ->
            Optional.ofNullable(followers.get(from))
                .ifPresent(caughtUp -> caughtUp.complete(null)));
    parts
        .networkLoop()
        .execute(
            () ->
                parts
                    .monitor()
                    .watch(
                        network -> {
                          if (roster.leads() && broadcastComing.compareAndSet(false, true)) {
                            mesh.execute(this::broadcast);
                          }
                        }));
  }

  public void review() {
    Set<String> now =
        roster.leads()
            ? Sets.difference(roster.followers().keySet(), Set.of(mesh.self())).immutableCopy()
            : Set.of();
    for (String gone : Sets.difference(followers.keySet(), now).immutableCopy()) {
      requireNonNull(followers.remove(gone)).complete(null);
      memberPrograms.orphan(gone);
    }
    for (String arrived : Sets.difference(now, followers.keySet()).immutableCopy()) {
      followers.put(
          arrived,
          new CompletableFuture<Void>()
              .completeOnTimeout(null, CATCH_UP_PATIENCE.toMillis(), TimeUnit.MILLISECONDS));
      mesh.tell(arrived, Kind.NETWORK, out -> NetworkWire.write(out, shared, true));
    }
    if (!roster.term().equals(term)) {
      beginTerm();
    }
  }

  private void beginTerm() {
    term = roster.term();
    if (leading) {
      parts.networkLoop().execute(parts.monitor()::stepDown);
    }
    leading = roster.leads();
    Optional<String> other = roster.leader().filter(leader -> !leading);
    parts
        .programs()
        .setUplink(other.map(leader -> new LeaderUplink(mesh, leader, parts)).orElse(null))
        .thenRun(() -> other.ifPresent(leader -> mesh.tell(leader, Kind.CAUGHT_UP, out -> {})));
    if (leading) {
      boolean inherits = !shared.topology().switches().isEmpty();
      parts
          .networkLoop()
          .execute(
              () ->
                  parts
                      .monitor()
                      .lead(() -> inherits ? replan() : CompletableFuture.completedFuture(null)));
    }
  }

  /**
   * The apps start again from what the switches hold, as after a restart, and so change nothing.
   */
  private CompletableFuture<Void> replan() {
    return Futures.submit(mesh, () -> Futures.allOf(followers.values()))
        .thenCompose(
            caughtUp ->
                parts
                    .apps()
                    .restart(name -> true, own -> CompletableFuture.completedFuture(Map.of())));
  }

  private void broadcast() {
    broadcastComing.set(false);
    if (leading) {
      Network network = parts.apps().network();
      boolean hostsChanged = !network.hosts().equals(shared.hosts());
      shared = network;
      followers
          .keySet()
          .forEach(
              member ->
                  mesh.tell(
                      member, Kind.NETWORK, out -> NetworkWire.write(out, network, hostsChanged)));
    }
  }
}
