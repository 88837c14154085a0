package dev.holdfast.apps.spider;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.spider.AgentMessage.Order;
import dev.holdfast.apps.spider.AgentMessage.Report;
import dev.holdfast.apps.spider.LinkWatch.Method;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Chooses how each link's failures are detected: by heartbeats where both ends have the agent, and
 * otherwise by BFD. It only sets detection up; no failure waits for it.
 */
final class Detection {
  static final Duration POLL = Duration.ofMillis(500);

  private static final Logger LOG = LoggerFactory.getLogger(Detection.class);
  private static final int MOST_LINKS_NAMED = 8;

  /** A link's detection, for operators. The counts are the sums of both agents'. */
  record Status(String link, Method method, boolean down, long requests, long failures) {}

  private final AppContext context;
  private final SpiderSettings settings;
  private final Map<Link, LinkWatch> watches = new TreeMap<>();
  private Topology known = Topology.EMPTY;
  private Map<Link, Method> logged = Map.of();

  Detection(AppContext context, SpiderSettings settings) {
    this.context = context;
    this.settings = settings;
  }

  /** Takes on the links of a topology, once its switches have the rules that agents rely on. */
  void watch(Topology topology) {
    known = topology;
    Set<Link> links = Set.copyOf(topology.undirectedLinks());
    for (Link gone : Sets.difference(watches.keySet(), links).immutableCopy()) {
      requireNonNull(watches.remove(gone)).send(Order.DISARM);
    }
    for (Link link : Sets.difference(links, watches.keySet()).immutableCopy()) {
      LinkWatch watch = new LinkWatch(link, context.ovsdb(), this::send);
      watches.put(link, watch);
      watch.send(Order.QUERY);
    }
  }

  void reported(PortId port, Report report) {
    known
        .linkFrom(port)
        .map(link -> watches.get(link.undirected()))
        .ifPresent(watch -> watch.reported(port, report));
  }

  void poll() {
    Topology working = context.network().topology();
    watches.values().forEach(watch -> watch.poll(working));
    Map<Link, Method> methods = Map.copyOf(Maps.transformValues(watches, LinkWatch::method));
    Set<Method> withoutAgents = Set.of(Method.BFD, Method.CARRIER);
    context
        .ovsdb()
        .runBfd(
            Maps.filterValues(methods, withoutAgents::contains).keySet(), settings.bfdInterval());
    if (!methods.containsValue(Method.UNDECIDED) && !methods.equals(logged)) {
      logged = methods;
      logMethods();
    }
  }

  void stop() {
    watches.values().forEach(watch -> watch.send(Order.DISARM));
  }

  /** Returns the failed links, both ways, into which the switches would go on sending. */
  Set<Link> unnoticedFailures(Topology working) {
    return watches.entrySet().stream()
        .filter(entry -> entry.getValue().hasFailedUnnoticed(working))
        .flatMap(entry -> Stream.of(entry.getKey(), entry.getKey().reversed()))
        .collect(Collectors.toSet());
  }

  List<Status> status() {
    List<Status> status = new ArrayList<>();
    watches.forEach(
        (link, watch) ->
            status.add(
                new Status(
                    known.name(link),
                    watch.method(),
                    watch.isDeclaredDown(),
                    watch.total(Report::requests),
                    watch.total(Report::failures))));
    return status;
  }

  private void send(Order order, PortId port) {
    Tags tags = new Tags(context.pipeline());
    context.packets().send(port, AgentMessage.write(order, tags, settings.heartbeat()));
  }

  private void logMethods() {
    SpiderSettings.Heartbeat timers = settings.heartbeat();
    if (logged.containsValue(Method.HEARTBEAT)) {
      LOG.info(
          "Detection by the agent's heartbeats on {}: {} of silence, then {} for the reply, in steps of 1us",
          linksWith(Method.HEARTBEAT),
          Durations.print(timers.silence()),
          Durations.print(timers.timeout()));
    }
    if (logged.containsValue(Method.BFD)) {
      LOG.info(
          "Detection by fast-failover groups and BFD on {}: 3 intervals of {}, in steps of 1ms. The heartbeat timers need the agent at both ends",
          linksWith(Method.BFD),
          Durations.print(settings.bfdInterval()));
    }
    if (logged.containsValue(Method.CARRIER)) {
      LOG.warn(
          "Detection by loss of carrier alone on {}: no timer is in force, and a silent failure waits for the controller. The agent is not at both ends, and {}",
          linksWith(Method.CARRIER),
          context.ovsdb().isConfigured()
              ? "BFD has not come up yet"
              : "BFD needs the ovsdb setting");
    }
  }

  private String linksWith(Method method) {
    List<String> names =
        watches.keySet().stream()
            .filter(link -> logged.get(link) == method)
            .map(known::name)
            .toList();
    boolean few = names.size() < watches.size() && names.size() <= MOST_LINKS_NAMED;
    return names.size() + " of " + watches.size() + " links" + (few ? " " + names : "");
  }
}
