package dev.holdfast.cluster.store;

import com.google.common.base.Throwables;
import com.google.common.collect.ImmutableMap;
import com.hazelcast.config.ClassFilter;
import com.hazelcast.config.Config;
import com.hazelcast.config.JavaSerializationFilterConfig;
import com.hazelcast.config.NetworkConfig;
import com.hazelcast.config.SerializerConfig;
import com.hazelcast.core.Hazelcast;
import com.hazelcast.core.HazelcastInstance;
import com.hazelcast.map.IMap;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The members' shared data store, on embedded Hazelcast: apps' state in transit, and load reports.
 * It stalls for seconds when a member dies, so no repair or takeover waits for it. Thread-safe.
 */
public final class Store implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Store.class);
  private static final Duration PATIENCE = Duration.ofSeconds(2);
  private static final Duration STATE_LIFETIME = Duration.ofMinutes(1);
  private static final String STATES = "switch-states";
  private static final String LOADS = "loads";

  private final ClusterSettings settings;
  private final CompletableFuture<HazelcastInstance> instance = new CompletableFuture<>();

  /** Even Hazelcast's asynchronous calls can block while it repairs itself. */
  private final ExecutorService hazelcastCallers =
      new ThreadPoolExecutor(
          1,
          1,
          0,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(4096),
          new DefaultThreadFactory("store", true));

  public Store(ClusterSettings settings) {
    this.settings = settings;
  }

  /** Starts Hazelcast in the background, since joining takes seconds. */
  public void start() {
    // Hazelcast logs before it has read its configuration.
    System.setProperty("hazelcast.logging.type", "slf4j");
    Thread starter =
        new Thread(
            () -> {
              try {
                instance.complete(Hazelcast.newHazelcastInstance(configuration(settings)));
                LOG.info("The cluster's store is ready");
              } catch (RuntimeException e) {
                LOG.error(
                    "The cluster's store cannot start on {}: {}",
                    settings.member(settings.name()).storeAddress(),
                    Throwables.getRootCause(e).toString());
                instance.completeExceptionally(e);
              }
            },
            "store");
    starter.setDaemon(true);
    starter.start();
  }

  /** Returns how many members the store has; 0 until it has started. */
  public int size() {
    return instance.isDone() && !instance.isCompletedExceptionally()
        ? instance.join().getCluster().getMembers().size()
        : 0;
  }

  public CompletableFuture<Void> putState(DatapathId id, Map<String, Bytes> byApp) {
    return put(
        STATES,
        id.toString(),
        STATE_LIFETIME,
        Bytes.build(
            out ->
                Wire.writeAll(
                    out,
                    byApp.entrySet(),
                    (to, each) ->
                        Wire.writeBytes(Wire.writeText(to, each.getKey()), each.getValue()))));
  }

  public CompletableFuture<Map<String, Bytes>> state(DatapathId id) {
    return get(STATES, id.toString())
        .thenApply(
            found ->
                found
                    .<Map<String, Bytes>>map(
                        bytes ->
                            ImmutableMap.copyOf(
                                Wire.readAll(
                                    bytes.reader(),
                                    from -> Map.entry(Wire.readText(from), Wire.readBytes(from)))))
                    .orElse(Map.of()));
  }

  public CompletableFuture<Void> putLoad(Bytes report, Duration lifetime) {
    return put(LOADS, settings.name(), lifetime, report);
  }

  public CompletableFuture<Optional<Bytes>> load(String member) {
    return get(LOADS, member);
  }

  private CompletableFuture<Void> put(String map, String key, Duration lifetime, Bytes value) {
    return use(
        map,
        found -> found.setAsync(key, value.toArray(), lifetime.toSeconds() + 1, TimeUnit.SECONDS));
  }

  private CompletableFuture<Optional<Bytes>> get(String map, String key) {
    return use(map, found -> found.getAsync(key))
        .thenApply(value -> Optional.ofNullable(value).map(Bytes::copyOf));
  }

  private <T> CompletableFuture<T> use(
      String map, Function<IMap<String, byte[]>, CompletionStage<T>> operation) {
    return instance
        .thenComposeAsync(hazelcast -> operation.apply(hazelcast.getMap(map)), hazelcastCallers)
        .orTimeout(PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
  }

  static Config configuration(ClusterSettings settings) {
    Endpoint own = settings.member(settings.name()).storeAddress();
    Config config = new Config().setClusterName("holdfast").setInstanceName(settings.name());
    Map.of(
            "phone.home.enabled",
            "false",
            "logging.type",
            "slf4j",
            "shutdownhook.enabled",
            "false",
            "socket.bind.any",
            "false",
            "health.monitoring.level",
            "OFF",
            "partition.count",
            "7",
            "wait.seconds.before.join",
            "0",
            "tcp.join.port.try.count",
            "1")
        .forEach((key, value) -> config.setProperty("hazelcast." + key, value));
    Map.of(
            "heartbeat.interval.seconds",
            1,
            "max.no.heartbeat.seconds",
            5,
            "merge.first.run.delay.seconds",
            2,
            "merge.next.run.delay.seconds",
            2,
            "io.thread.count",
            1,
            "operation.thread.count",
            1,
            "operation.generic.thread.count",
            1,
            "event.thread.count",
            1,
            "operation.response.thread.count",
            1)
        .forEach((key, value) -> config.setProperty("hazelcast." + key, value.toString()));
    NetworkConfig network =
        config
            .getNetworkConfig()
            .setPort(own.port())
            .setPortAutoIncrement(false)
            .setReuseAddress(true);
    config.setProperty("hazelcast.local.localAddress", own.host());
    network.getJoin().getMulticastConfig().setEnabled(false);
    network.getJoin().getAutoDetectionConfig().setEnabled(false);
    network
        .getJoin()
        .getTcpIpConfig()
        .setEnabled(true)
        .setConnectionTimeoutSeconds(1)
        .setMembers(
            settings.members().values().stream()
                .map(member -> member.storeAddress().toString())
                .toList());
    config.getJetConfig().setEnabled(false);
    config.getMetricsConfig().setEnabled(false);
    config
        .getSerializationConfig()
        .addSerializerConfig(
            new SerializerConfig()
                .setTypeClass(Throwable.class)
                .setImplementation(new FailureSerializer()));
    // Only text and bytes are stored. An empty list would allow every class, so this names a fake.
    config
        .getSerializationConfig()
        .setJavaSerializationFilterConfig(
            new JavaSerializationFilterConfig()
                .setDefaultsDisabled(true)
                .setWhitelist(new ClassFilter().addClasses("no class")));
    return config;
  }

  @Override
  public void close() {
    hazelcastCallers.shutdownNow();
    instance.thenAccept(hazelcast -> hazelcast.getLifecycleService().terminate());
  }
}
