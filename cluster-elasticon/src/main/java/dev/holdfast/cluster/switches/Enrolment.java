package dev.holdfast.cluster.switches;

import com.google.common.collect.Maps;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.RepeatLog;
import dev.holdfast.core.ovsdb.OvsdbClient;
import dev.holdfast.core.ovsdb.OvsdbSettings;
import dev.holdfast.core.ovsdb.Row;
import io.netty.channel.EventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Adds this member, through OVSDB, to the controllers of every bridge that has another member. Each
 * member edits only its own entry, so they need not agree on anything.
 */
public final class Enrolment implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Enrolment.class);
  private static final Map<String, List<String>> COLUMNS =
      Map.of("Bridge", List.of("controller"), "Controller", List.of("target"));

  private final EventLoop loop =
      new MultiThreadIoEventLoopGroup(
              1, new DefaultThreadFactory("enrolment", true), NioIoHandler.newFactory())
          .next();
  private final List<OvsdbClient> databases;
  private final Set<OvsdbClient> writing = new HashSet<>();
  private final Set<String> members;
  private final String own;
  private final boolean spare;
  private boolean leaving;

  /**
   * {@code scheme} is {@code tcp} or {@code ssl}. This member must have an {@code openflow}
   * address.
   */
  public Enrolment(ClusterSettings settings, OvsdbSettings ovsdb, String scheme) {
    members =
        settings.members().values().stream()
            .flatMap(member -> member.openflow().stream())
            .map(address -> scheme + ":" + address)
            .collect(Collectors.toSet());
    own = scheme + ":" + settings.member(settings.name()).openflow().orElseThrow();
    spare = !settings.votes(settings.name());
    databases =
        ovsdb.connect().stream()
            .map(endpoint -> new OvsdbClient(endpoint, loop, COLUMNS, () -> {}))
            .toList();
    loop.execute(() -> databases.forEach(OvsdbClient::connect));
    loop.scheduleWithFixedDelay(
        () -> databases.forEach(this::enrol), 0, 250, TimeUnit.MILLISECONDS);
  }

  private void enrol(OvsdbClient database) {
    List<Object> operations = new ArrayList<>();
    for (Row bridge : database.rows("Bridge").values()) {
      Collection<String> targets = controllers(database, bridge).values();
      if (!targets.contains(own) && !Collections.disjoint(targets, members)) {
        String name = "controller" + operations.size();
        operations.add(
            Map.of(
                "op",
                "insert",
                "table",
                "Controller",
                "row",
                Map.of("target", own),
                "uuid-name",
                name));
        operations.add(mutation(bridge, "insert", List.of("named-uuid", name)));
      }
    }
    if (!leaving && !operations.isEmpty() && writing.add(database)) {
      database
          .transact(operations)
          .whenComplete(
              (results, failure) -> {
                writing.remove(database);
                if (failure != null) {
                  RepeatLog.warn(
                      LOG,
                      "Cannot add this member to the switches at "
                          + database.endpoint()
                          + ": "
                          + Mesh.reason(failure));
                }
              });
    }
  }

  /** Never removes a bridge's last controller, which would wipe its rules. */
  private CompletableFuture<?> withdraw(OvsdbClient database) {
    leaving = true;
    List<Object> operations = new ArrayList<>();
    for (Row bridge : database.rows("Bridge").values()) {
      Map<String, String> controllers = controllers(database, bridge);
      Maps.filterValues(controllers, target -> target.equals(own) && controllers.size() > 1)
          .keySet()
          .forEach(uuid -> operations.add(mutation(bridge, "delete", List.of("uuid", uuid))));
    }
    return database.transact(operations);
  }

  /** Returns the bridge's controllers' targets by their UUIDs. */
  private static Map<String, String> controllers(OvsdbClient database, Row bridge) {
    return bridge.set("controller").stream()
        .map(database.rows("Controller")::get)
        .filter(Objects::nonNull)
        .collect(Collectors.toMap(Row::uuid, row -> String.join("", row.set("target"))));
  }

  private static Map<String, Object> mutation(Row bridge, String mutator, List<String> reference) {
    return Map.of(
        "op",
        "mutate",
        "table",
        "Bridge",
        "where",
        List.of(List.of("_uuid", "==", List.of("uuid", bridge.uuid()))),
        "mutations",
        List.of(List.of("controller", mutator, reference)));
  }

  /** A spare takes itself off the switches. Adding it again makes them connect with no back-off. */
  @Override
  public void close() {
    if (spare) {
      Futures.submit(loop, () -> Futures.allOf(databases.stream().map(this::withdraw).toList()))
          .orTimeout(2, TimeUnit.SECONDS)
          .exceptionally(unreachable -> null)
          .join();
    }
    loop.parent().shutdownGracefully(0, 1, TimeUnit.SECONDS);
  }
}
