package dev.holdfast.apps.spider;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.spider.AgentMessage.Order;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Chooses how each link's failures are detected: by heartbeats where both ends have the agent, and
 * otherwise by BFD. It only sets detection up; no failure waits for it.
 */
final class Detection {
  private static final Logger LOG = LoggerFactory.getLogger(Detection.class);
  private static final Duration POLL = Duration.ofMillis(500);

  /** Polls in a row that a port may leave unanswered before it is taken to have no agent. */
  private static final int PATIENCE = 4;

  private static final int MOST_LINKS_NAMED = 8;

  /** What notices a failure of a link. Each of them also sees loss of carrier. */
  enum Method {
    UNDECIDED,
    HEARTBEAT,
    BFD,
    CARRIER
  }

  /** A link's detection, for operators. The counts are the sums of both agents'. */
  record Status(String link, Method method, boolean down, long requests, long failures) {}

  private static final class End {
    AgentMessage.@Nullable Report report;
    int unanswered;
  }

  private final AppContext context;
  private final SpiderSettings settings;
  private final Tags tags;
  private final Map<Link, Method> methods = new TreeMap<>();
  private final Map<PortId, End> ends = new HashMap<>();
  private final Set<Link> bfdCameUp = new HashSet<>();
  private Topology known = Topology.EMPTY;
  private Map<Link, Method> logged = Map.of();

  Detection(AppContext context, SpiderSettings settings) {
    this.context = context;
    this.settings = settings;
    tags = new Tags(context.pipeline());
  }

  void start() {
    context.every(POLL, this::poll);
    context.onStop(() -> ends.keySet().forEach(port -> send(Order.DISARM, port)));
  }

  /** Takes on the links of a topology, once its switches have the rules that agents rely on. */
  void watch(Topology topology) {
    known = topology;
    Set<Link> links = topology.links().stream().map(Link::undirected).collect(Collectors.toSet());
    for (Link gone : Sets.difference(methods.keySet(), links).immutableCopy()) {
      methods.remove(gone);
      bfdCameUp.remove(gone);
      for (PortId port : portsOf(gone)) {
        ends.remove(port);
        send(Order.DISARM, port);
      }
    }
    for (Link link : links) {
      if (methods.putIfAbsent(link, Method.UNDECIDED) == null) {
        portsOf(link).forEach(port -> ends.put(port, new End()));
        ask(link, Order.QUERY);
      }
    }
  }

  void reported(PortId port, AgentMessage.Report report) {
    End end = ends.get(port);
    if (end == null) {
      return;
    }
    end.report = report;
    end.unanswered = 0;
    Link link = known.linkFrom(port).orElseThrow();
    if (!report.armed() && reports(link).size() == 2) {
      portsOf(link).forEach(each -> send(Order.ARM, each));
    }
  }

  List<Status> status() {
    List<Status> status = new ArrayList<>();
    methods.forEach(
        (link, method) -> {
          List<AgentMessage.Report> reports = reports(link);
          status.add(
              new Status(
                  known.name(link),
                  method,
                  method == Method.BFD
                      ? !context.ovsdb().isBfdUp(link)
                      : reports.stream().anyMatch(AgentMessage.Report::down),
                  reports.stream().mapToLong(AgentMessage.Report::requests).sum(),
                  reports.stream().mapToLong(AgentMessage.Report::failures).sum()));
        });
    return status;
  }

  private void poll() {
    Topology working = context.network().topology();
    Set<Link> wantBfd = new HashSet<>();
    for (Map.Entry<Link, Method> entry : methods.entrySet()) {
      Link link = entry.getKey();
      // A failed link keeps its method: the agents of a dead port cannot answer.
      if (working.linkFrom(link.from()).filter(link::equals).isPresent()) {
        entry.setValue(decide(link, entry.getValue()));
        ask(link, reports(link).size() == 2 ? Order.ARM : Order.QUERY);
      }
      if (entry.getValue() == Method.BFD || entry.getValue() == Method.CARRIER) {
        wantBfd.add(link);
      }
    }
    context.ovsdb().runBfd(wantBfd, settings.bfdInterval());
    if (!methods.containsValue(Method.UNDECIDED) && !methods.equals(logged)) {
      logged = Map.copyOf(methods);
      logMethods();
    }
  }

  private Method decide(Link link, Method before) {
    List<End> both = portsOf(link).stream().map(port -> requireNonNull(ends.get(port))).toList();
    both.stream().filter(end -> end.unanswered >= PATIENCE).forEach(end -> end.report = null);
    if (reports(link).size() == 2) {
      bfdCameUp.remove(link);
      return reports(link).stream().allMatch(AgentMessage.Report::armed)
          ? Method.HEARTBEAT
          : before;
    }
    if (before == Method.UNDECIDED && both.stream().allMatch(end -> end.unanswered < PATIENCE)) {
      return before;
    }
    // An agent whose neighbour has lost its own would take the silence for a failure.
    if (reports(link).stream().anyMatch(AgentMessage.Report::armed)) {
      portsOf(link).forEach(port -> send(Order.DISARM, port));
    }
    if (context.ovsdb().isBfdUp(link)) {
      bfdCameUp.add(link);
    }
    return bfdCameUp.contains(link) ? Method.BFD : Method.CARRIER;
  }

  private void ask(Link link, Order order) {
    for (PortId port : portsOf(link)) {
      End end = requireNonNull(ends.get(port));
      end.unanswered = Math.min(end.unanswered + 1, PATIENCE);
      send(order, port);
    }
  }

  private void send(Order order, PortId port) {
    context.packets().send(port, AgentMessage.write(order, tags, settings.heartbeat()));
  }

  private List<AgentMessage.Report> reports(Link link) {
    return portsOf(link).stream()
        .flatMap(port -> Stream.ofNullable(requireNonNull(ends.get(port)).report))
        .toList();
  }

  private static List<PortId> portsOf(Link link) {
    return List.of(link.from(), link.to());
  }

  private void logMethods() {
    SpiderSettings.Heartbeat timers = settings.heartbeat();
    name(Method.HEARTBEAT)
        .ifPresent(
            links ->
                LOG.info(
                    "Detection by the agent's heartbeats on {}: {} of silence, then {} for the reply, in steps of 1us",
                    links,
                    Durations.print(timers.silence()),
                    Durations.print(timers.timeout())));
    name(Method.BFD)
        .ifPresent(
            links ->
                LOG.info(
                    "Detection by fast-failover groups and BFD on {}: 3 intervals of {}, in steps of 1ms. The heartbeat timers need the agent at both ends",
                    links,
                    Durations.print(settings.bfdInterval())));
    name(Method.CARRIER)
        .ifPresent(
            links ->
                LOG.warn(
                    "Detection by loss of carrier alone on {}: no timer is in force, and a silent failure waits for the controller. The agent is not at both ends, and {}",
                    links,
                    context.ovsdb().isConfigured()
                        ? "BFD has not come up yet"
                        : "BFD needs the ovsdb setting"));
  }

  private Optional<String> name(Method method) {
    List<String> names =
        methods.keySet().stream()
            .filter(link -> methods.get(link) == method)
            .map(known::name)
            .toList();
    String count = names.size() + " of " + methods.size() + " links";
    if (names.size() == methods.size() || names.size() > MOST_LINKS_NAMED) {
      return names.isEmpty() ? Optional.empty() : Optional.of(count);
    }
    return names.isEmpty() ? Optional.empty() : Optional.of(count + " " + names);
  }
}
