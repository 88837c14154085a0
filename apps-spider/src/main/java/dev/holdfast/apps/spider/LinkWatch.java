package dev.holdfast.apps.spider;

import dev.holdfast.api.ovsdb.SwitchDatabase;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.spider.AgentMessage.Order;
import dev.holdfast.apps.spider.AgentMessage.Report;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.ToLongFunction;

/** Finds out, poll by poll, what can detect one link's failure, and sets its agents up. */
final class LinkWatch {
  /** Polls in a row after which a missing answer is believed. */
  private static final int PATIENCE = 4;

  /** What notices a failure of a link. Each of them also sees loss of carrier. */
  enum Method {
    UNDECIDED,
    HEARTBEAT,
    BFD,
    CARRIER
  }

  private final Link link;
  private final List<PortId> ends;
  private final SwitchDatabase database;
  private final BiConsumer<Order, PortId> sender;
  private final Map<PortId, Report> reports = new HashMap<>();
  private final Map<PortId, Integer> unanswered = new HashMap<>();
  private Method method = Method.UNDECIDED;
  private int pollsUnnoticed;
  private boolean hasLostCarrier;

  LinkWatch(Link link, SwitchDatabase database, BiConsumer<Order, PortId> sender) {
    this.link = link;
    this.database = database;
    this.sender = sender;
    ends = List.of(link.from(), link.to());
  }

  Method method() {
    return method;
  }

  long total(ToLongFunction<Report> counter) {
    return reports.values().stream().mapToLong(counter).sum();
  }

  /** Returns whether the agents or BFD hold the link to be down. */
  boolean isDeclaredDown() {
    return method == Method.BFD
        ? !database.isBfdUp(link)
        : reports.values().stream().anyMatch(Report::down);
  }

  /** Given every snapshot, says whether the link has failed in a way that switches cannot see. */
  boolean hasFailedUnnoticed(Topology working) {
    boolean lostWithCarrier = isLostWithCarrier(working);
    hasLostCarrier = !isIn(working) && (hasLostCarrier || !lostWithCarrier);
    // Reports lag behind the switches, and discovery lags behind a carrier that has come back.
    boolean mayBeFine = method == Method.HEARTBEAT || method == Method.BFD || hasLostCarrier;
    return lostWithCarrier && (!mayBeFine || pollsUnnoticed >= PATIENCE);
  }

  void send(Order order) {
    ends.forEach(end -> sender.accept(order, end));
  }

  void reported(PortId end, Report report) {
    reports.put(end, report);
    unanswered.remove(end);
    if (!report.armed() && hasBothAgents()) {
      send(Order.ARM);
    }
  }

  void poll(Topology working) {
    boolean unnoticed = isLostWithCarrier(working) && !isDeclaredDown();
    pollsUnnoticed = unnoticed ? Math.min(pollsUnnoticed + 1, PATIENCE) : 0;
    // A failed link keeps its method, since the agent of a dead port cannot answer.
    if (isIn(working)) {
      method = decide();
      ends.forEach(end -> unanswered.merge(end, 1, (old, one) -> Math.min(old + one, PATIENCE)));
    }
    send(hasBothAgents() ? Order.ARM : Order.QUERY);
  }

  private Method decide() {
    List<PortId> mute =
        ends.stream().filter(end -> unanswered.getOrDefault(end, 0) >= PATIENCE).toList();
    mute.forEach(reports::remove);
    if (hasBothAgents()) {
      return reports.values().stream().allMatch(Report::armed) ? Method.HEARTBEAT : method;
    }
    if (method == Method.UNDECIDED && mute.isEmpty()) {
      return method;
    }
    // An agent whose neighbour has lost its own would take the silence for a failure.
    if (reports.values().stream().anyMatch(Report::armed)) {
      send(Order.DISARM);
    }
    return method == Method.BFD || database.isBfdUp(link) ? Method.BFD : Method.CARRIER;
  }

  private boolean hasBothAgents() {
    return reports.size() == ends.size();
  }

  private boolean isIn(Topology working) {
    return working.linkFrom(link.from()).filter(link::equals).isPresent();
  }

  private boolean isLostWithCarrier(Topology working) {
    if (isIn(working)) {
      return false;
    }
    List<Port> visible = ends.stream().flatMap(end -> working.port(end).stream()).toList();
    return !visible.isEmpty() && visible.stream().allMatch(Port::up);
  }
}
