package dev.holdfast.core.relay;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.flows.Rules;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.connection.SwitchListener;
import dev.holdfast.core.loop.Futures;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * The guests that apps have asked for, kept present on every switch. Thread-safe. Until it is told
 * to {@link #serve} it has no switches, which suits a run offline.
 */
public final class Relay {
  private static final Duration POLL = Duration.ofMillis(20);

  private final Map<Share, Placement> placements = new LinkedHashMap<>();
  private final Map<SwitchConnection, RelayedSwitch> switches = new ConcurrentHashMap<>();
  private final Set<SwitchConnection> waiting = ConcurrentHashMap.newKeySet();
  private volatile Supplier<CompletableFuture<Set<DatapathId>>> inOrder = CompletableFuture::new;
  private OutputRewriter protection = OutputRewriter.NONE;
  private boolean polling;

  /**
   * Relays the switches that connect from now on, each once Holdfast's own entries are in it.
   *
   * @param inOrder gives the switches that have them
   */
  public void serve(Connections connections, Supplier<CompletableFuture<Set<DatapathId>>> inOrder) {
    this.inOrder = inOrder;
    connections.addListener(
        new SwitchListener() {
          @Override
          public void connected(SwitchConnection connection) {
            waiting.add(connection);
            pollSoon();
          }

          @Override
          public void received(SwitchConnection connection, Frame frame) {
            RelayedSwitch relayed = switches.get(connection);
            if (relayed != null) {
              relayed.received(frame);
            }
          }

          @Override
          public void disconnected(SwitchConnection connection) {
            waiting.remove(connection);
            RelayedSwitch relayed = switches.remove(connection);
            if (relayed != null) {
              relayed.close();
            }
          }
        });
  }

  /** Asks which switches are in order, for as long as some wait and there is a guest for them. */
  private synchronized void pollSoon() {
    if (!polling && !waiting.isEmpty() && !placements.isEmpty()) {
      polling = true;
      Executor later = CompletableFuture.delayedExecutor(POLL.toMillis(), TimeUnit.MILLISECONDS);
      Futures.submit(later, inOrder).thenAccept(this::admit);
    }
  }

  private synchronized void admit(Set<DatapathId> ready) {
    for (SwitchConnection connection : waiting) {
      if (ready.contains(connection.id())) {
        connection.channel().eventLoop().execute(() -> add(connection));
      }
    }
    polling = false;
    pollSoon();
  }

  private synchronized void add(SwitchConnection connection) {
    if (!waiting.remove(connection)) {
      return;
    }
    RelayedSwitch relayed = new RelayedSwitch(connection);
    switches.put(connection, relayed);
    relayed.follow(List.copyOf(placements.values()), protection);
  }

  /** See {@link Rules#relay}. {@code owner} stands for one run of the app. */
  public synchronized CompletableFuture<Void> connect(
      Object owner, String appName, Guest guest, Shim shim) {
    for (Placement other : placements.values()) {
      Share theirs = other.guest().share();
      boolean overlaps =
          theirs.tables().contains(guest.share().firstTable())
              || guest.share().tables().contains(theirs.firstTable());
      checkArgument(
          !overlaps
              || other.guest().equals(guest)
              || (!other.owner().equals(owner) && theirs.equals(guest.share())),
          "the shares of %s and %s overlap",
          other.guest().name(),
          guest.name());
    }
    placements.put(guest.share(), new Placement(owner, appName, guest, shim));
    pollSoon();
    return apply();
  }

  /**
   * Passes guests' entries through the rewriter. Completes when those in the switches have been.
   */
  public synchronized CompletableFuture<Void> protectWith(OutputRewriter rewriter) {
    protection = rewriter;
    return placements.isEmpty() ? Responder.ready() : apply();
  }

  /** Removes the guests of a run of an app, but for those that its successor has taken over. */
  public CompletableFuture<Void> retire(Object owner) {
    return remove(placement -> placement.owner().equals(owner));
  }

  /** Removes the guests of all other apps, whose tables are about to be put to other uses. */
  public CompletableFuture<Void> keepOnly(Collection<String> appNames) {
    return remove(placement -> !appNames.contains(placement.appName()));
  }

  private synchronized CompletableFuture<Void> remove(Predicate<Placement> unwanted) {
    return placements.values().removeIf(unwanted) ? apply() : Responder.ready();
  }

  private CompletableFuture<Void> apply() {
    List<Placement> now = List.copyOf(placements.values());
    return Futures.allOf(
        switches.values().stream().map(each -> each.follow(now, protection)).toList());
  }
}
