package dev.holdfast.apps.inflex;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import io.micrometer.core.instrument.Counter;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Handles the packets that the app's rules send to the controller, on the switches' threads. */
final class Requests {
  private final AppContext context;
  private final InflexSettings settings;
  private final Supplier<Planes> planes;
  private final PlaneSelector selector;
  private final Map<DatapathId, Inflector> inflectors = new ConcurrentHashMap<>();
  private final Map<String, Counter> counters = new TreeMap<>();

  Requests(AppContext context, InflexSettings settings, Supplier<Planes> planes) {
    this.context = context;
    this.settings = settings;
    this.planes = planes;
    selector = Selectors.load(settings, context);
    for (String outcome : List.of("flow", "prefix", "repeat", "refused")) {
      counters.put(
          outcome, context.metrics().counter("holdfast.inflex.requests", "outcome", outcome));
    }
  }

  void handle(Arrival arrival) {
    Match headers = arrival.packet().headers();
    Optional<Mark> mark = Mark.of(headers);
    if (mark.isPresent() && arrival.table() == Stage.OUTBOUND_INFLEX.table(context.pipeline())) {
      inflect(arrival, headers, mark.get().plane());
    } else if (mark.isEmpty() || mayPass(arrival, headers, mark.get())) {
      // No rule knows the way yet. The packet skips the pipeline, so its mark must not survive.
      Packet plain = Mark.erase(arrival.packet());
      context.packets().deliver(new Arrival(arrival.port(), arrival.table(), plain));
    }
  }

  void retain(Topology topology) {
    inflectors.keySet().removeIf(id -> topology.find(id).isEmpty());
  }

  Map<String, Long> counts() {
    return new TreeMap<>(Maps.transformValues(counters, counter -> (long) counter.count()));
  }

  /** Returns, for each switch, the planes that its flows have lately left. */
  Map<String, List<PlaneHealth.Suspect>> suspects() {
    Topology topology = context.network().topology();
    Instant now = context.clock().instant();
    Map<String, List<PlaneHealth.Suspect>> suspects = new TreeMap<>();
    inflectors.forEach((id, inflector) -> suspects.put(topology.name(id), inflector.suspects(now)));
    return suspects;
  }

  private boolean mayPass(Arrival arrival, Match headers, Mark mark) {
    return planes.get().isExternal(arrival.port())
        || settings.policy().allows(headers, mark.plane());
  }

  private void inflect(Arrival arrival, Match headers, int asked) {
    DatapathId edge = arrival.port().switchId();
    Optional<Host> addressee = context.network().host(arrival.packet().destination());
    Planes.Choice choice = planes.get().choice(edge, addressee, Flows.destination(headers));
    Optional<Inflector.Answer> answer =
        inflectors
            .computeIfAbsent(edge, id -> newInflector())
            .answer(headers, asked, choice, context.clock().instant());
    String outcome = answer.map(given -> given.scope().name()).orElse("refused");
    requireNonNull(counters.get(outcome.toLowerCase(Locale.ROOT))).increment();
    // With no plane to offer, the packet goes on as labelled: its host may yet be found.
    int plane = answer.map(Inflector.Answer::plane).orElse(asked);
    CompletableFuture<?>[] sent =
        answer.stream()
            .flatMap(given -> given.rules().stream())
            .map(rule -> context.rules().send(edge, rule))
            .toArray(CompletableFuture[]::new);
    // Forwarded any sooner, the packet could be answered before the rule that marks the answer.
    List<Action> forward = List.of(Mark.on(plane).write(), Action.output(Ports.TABLE));
    var unused =
        CompletableFuture.allOf(sent)
            .whenComplete(
                (done, refusal) ->
                    context.packets().send(arrival.port(), forward, arrival.packet()));
  }

  private Inflector newInflector() {
    return new Inflector(
        settings, selector, new EdgeRules(context.pipeline()), new SplittableRandom());
  }
}
