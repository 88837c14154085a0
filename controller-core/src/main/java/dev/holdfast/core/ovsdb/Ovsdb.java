package dev.holdfast.core.ovsdb;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Throwables;
import com.google.common.collect.Comparators;
import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import dev.holdfast.api.ovsdb.SwitchDatabase;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import io.netty.channel.EventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The configured databases, on a thread of their own. Closing it changes nothing in them. */
public final class Ovsdb implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Ovsdb.class);
  private static final Duration LINGER = Duration.ofSeconds(30);

  private final EventLoop loop =
      new MultiThreadIoEventLoopGroup(
              1, new DefaultThreadFactory("ovsdb", true), NioIoHandler.newFactory())
          .next();
  private final List<OvsdbClient> databases;
  private final BfdPlanner bfd = new BfdPlanner(LINGER);
  private final Map<Client, Map<Link, Duration>> wishes = new ConcurrentHashMap<>();
  private final Set<OvsdbClient> writing = new HashSet<>();
  private final Set<OvsdbClient> refusing = new HashSet<>();
  private final Set<DatapathId> missing = new HashSet<>();
  private final AtomicBoolean queued = new AtomicBoolean();
  private volatile Map<PortId, Interface> interfaces = Map.of();

  private Ovsdb(OvsdbSettings settings) {
    databases =
        settings.connect().stream()
            .map(
                endpoint -> new OvsdbClient(endpoint, loop, Interface.COLUMNS, this::reconcileSoon))
            .toList();
  }

  /** Starts connecting, if there is anything to connect to. */
  public static Optional<Ovsdb> start(OvsdbSettings settings) {
    if (settings.connect().isEmpty()) {
      return Optional.empty();
    }
    Ovsdb started = new Ovsdb(settings);
    started.loop.execute(() -> started.databases.forEach(OvsdbClient::connect));
    started.loop.scheduleWithFixedDelay(started::reconcileSoon, 1, 1, TimeUnit.SECONDS);
    return Optional.of(started);
  }

  /** Returns a face for one app. Close it when the app stops. */
  public Client open() {
    Client client = new Client();
    wishes.put(client, Map.of());
    return client;
  }

  @Override
  public void close() {
    loop.parent().shutdownGracefully(0, 1, TimeUnit.SECONDS);
  }

  private void reconcileSoon() {
    if (!loop.isShuttingDown() && !queued.getAndSet(true)) {
      loop.execute(this::reconcile);
    }
  }

  private void reconcile() {
    queued.set(false);
    interfaces = Interface.byPort(databases);
    Map<Link, Duration> wanted = new HashMap<>();
    for (Map<Link, Duration> wish : wishes.values()) {
      wish.forEach((link, interval) -> wanted.merge(link, interval, Comparators::min));
    }
    warnOfMissingSwitches(wanted.keySet());
    bfd.plan(wanted, interfaces, Instant.now()).forEach(this::write);
  }

  /** What is skipped or refused here is tried again a second later. */
  private void write(OvsdbClient database, List<Object> operations) {
    if (writing.add(database)) {
      database
          .transact(operations)
          .whenComplete(
              (results, failure) -> {
                writing.remove(database);
                if (failure == null) {
                  refusing.remove(database);
                } else if (refusing.add(database)) {
                  LOG.warn(
                      "Cannot set BFD through OVSDB at {}: {}",
                      database.endpoint(),
                      Throwables.getRootCause(failure).getMessage());
                }
              });
    }
  }

  private void warnOfMissingSwitches(Set<Link> links) {
    if (!databases.stream().allMatch(OvsdbClient::isConnected)) {
      return;
    }
    Set<DatapathId> absent = new TreeSet<>();
    links.forEach(link -> absent.addAll(List.of(link.from().switchId(), link.to().switchId())));
    interfaces.keySet().forEach(port -> absent.remove(port.switchId()));
    missing.retainAll(absent);
    for (DatapathId id : absent) {
      if (missing.add(id)) {
        LOG.warn("Switch {} is in no database under ovsdb:, so its links get no BFD", id);
      }
    }
  }

  /** One app's use of the databases. */
  public final class Client implements SwitchDatabase, AutoCloseable {
    private Client() {}

    @Override
    public boolean isConfigured() {
      return true;
    }

    @Override
    public void runBfd(Collection<Link> links, Duration interval) {
      checkArgument(interval.toMillis() >= 1, "BFD's interval is at least 1 ms, not %s", interval);
      wishes.replace(
          this, Maps.toMap(Iterables.transform(links, Link::undirected), link -> interval));
      reconcileSoon();
    }

    @Override
    public boolean isBfdUp(Link link) {
      return Stream.of(link.from(), link.to())
          .map(interfaces::get)
          .allMatch(end -> end != null && "up".equals(end.row().map("bfd_status").get("state")));
    }

    @Override
    public OptionalInt mtu(PortId port) {
      Interface found = interfaces.get(port);
      return found == null ? OptionalInt.empty() : found.row().integer("mtu");
    }

    @Override
    public void close() {
      wishes.remove(this);
    }
  }
}
