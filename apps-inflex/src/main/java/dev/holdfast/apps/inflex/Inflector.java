package dev.holdfast.apps.inflex;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.apps.inflex.PlaneSelector.Candidate;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.random.RandomGenerator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides on the requests of one edge switch. It sends nothing itself. */
final class Inflector {
  /** How far one answer reaches. */
  enum Scope {
    FLOW,
    PREFIX,
    /** The request came before the rules for an earlier one took hold. */
    REPEAT
  }

  /** The plane on which to forward the request, and the rules to send first. */
  record Answer(Scope scope, int plane, List<Rule> rules) {}

  private record Assignment(int asked, int given, Instant at) {}

  private static final Logger LOG = LoggerFactory.getLogger(Inflector.class);

  /** Long enough to span several doublings of a retransmission timeout. */
  private static final Duration MEMORY = Duration.ofSeconds(15);

  private static final int MAX_REMEMBERED = 16_384;
  private static final int V4_BLOCK = 24;
  private static final int V6_BLOCK = 64;

  private final InflexSettings settings;
  private final PlaneSelector selector;
  private final EdgeRules rules;
  private final RandomGenerator random;
  private final PlaneHealth health = new PlaneHealth();

  /** By flow or prefix, the oldest first. */
  private final Map<Match, Assignment> assignments = new LinkedHashMap<>();

  /** When the rules that are still on the switch were sent. */
  private final Queue<Instant> live = new ArrayDeque<>();

  private boolean selectorHasFailed;

  Inflector(
      InflexSettings settings, PlaneSelector selector, EdgeRules rules, RandomGenerator random) {
    this.settings = settings;
    this.selector = selector;
    this.rules = rules;
    this.random = random;
  }

  /** Answers a request from a flow labelled {@code asked}, unless no plane may carry it. */
  synchronized Optional<Answer> answer(
      Match headers, int asked, Planes.Choice choice, Instant now) {
    forget(now);
    Match flow = Flows.of(headers);
    Optional<Answer> repeat = repeat(flow, headers, now);
    if (repeat.isPresent()) {
      return repeat;
    }
    // A host that never got the reply still shows its old label, but it is the plane that we gave
    // it that has failed this time.
    Assignment last = assignments.get(flow);
    int current = last != null && last.asked == asked ? last.given : asked;
    if (choice.weights().containsKey(current)) {
      health.complain(choice.destination(), current, now);
    }
    if (live.size() < settings.floodThreshold()) {
      return select(headers, List.of(current, asked), choice, now)
          .map(
              plane -> {
                remember(flow, new Assignment(asked, plane, now));
                return new Answer(Scope.FLOW, plane, rules.inflect(flow, plane));
              });
    }
    return answerFlood(headers, List.of(current, asked), choice, now);
  }

  synchronized List<PlaneHealth.Suspect> suspects(Instant now) {
    return health.suspects(now);
  }

  private Optional<Answer> answerFlood(
      Match headers, List<Integer> avoid, Planes.Choice choice, Instant now) {
    Prefix prefix = aggregate(Flows.destination(headers));
    Match traffic = prefix.asDestination();
    Optional<Answer> answer = repeat(traffic, headers, now);
    if (answer.isPresent()) {
      return answer;
    }
    // The rules will carry other flows too, so policy must allow the plane to all of them.
    Optional<Integer> shared = select(traffic, avoid, choice, now);
    Optional<Integer> own = select(headers, avoid, choice, now);
    if (shared.isPresent() && (!avoid.contains(shared.get()) || own.equals(shared))) {
      remember(traffic, new Assignment(avoid.get(0), shared.get(), now));
      return Optional.of(
          new Answer(Scope.PREFIX, shared.get(), rules.inflect(prefix, shared.get())));
    }
    // The packet gets through, and its flow gets rules when the flood has ebbed.
    return own.map(plane -> new Answer(Scope.REPEAT, plane, List.of()));
  }

  /** Widens to the whole address family once there are too many prefixes as well. */
  private Prefix aggregate(IpAddress destination) {
    if (live.size() >= 2 * settings.floodThreshold()) {
      return Prefix.around(destination, 0);
    }
    return settings
        .namedPrefixes()
        .filter(prefix -> prefix.contains(destination))
        .max(Comparator.comparingInt(Prefix::length))
        .orElseGet(() -> Prefix.around(destination, destination.isV6() ? V6_BLOCK : V4_BLOCK));
  }

  private Optional<Answer> repeat(Match key, Match headers, Instant now) {
    return Optional.ofNullable(assignments.get(key))
        .filter(last -> now.isBefore(last.at.plus(EdgeRules.LIFETIME)))
        .filter(last -> settings.policy().allows(headers, last.given))
        .map(last -> new Answer(Scope.REPEAT, last.given, List.of()));
  }

  private Optional<Integer> select(
      Match traffic, List<Integer> avoid, Planes.Choice choice, Instant now) {
    List<Candidate> candidates = new ArrayList<>();
    choice
        .weights()
        .forEach(
            (plane, weight) -> {
              if (settings.policy().allows(traffic, plane)) {
                candidates.add(
                    new Candidate(plane, weight, health.of(choice.destination(), plane, now)));
              }
            });
    for (int plane : avoid) {
      if (candidates.size() > 1) {
        candidates.removeIf(candidate -> candidate.plane() == plane);
      }
    }
    return candidates.isEmpty()
        ? Optional.empty()
        : Optional.of(consultSelector(traffic, List.copyOf(candidates)).plane());
  }

  private Candidate consultSelector(Match traffic, List<Candidate> candidates) {
    try {
      Candidate chosen = selector.select(traffic, candidates, random);
      checkState(candidates.contains(chosen), "%s is not one of %s", chosen, candidates);
      return chosen;
    } catch (RuntimeException e) {
      if (!selectorHasFailed) {
        selectorHasFailed = true;
        LOG.error("The selector '{}' failed, so the built-in one chose", settings.selector(), e);
      }
      return Selectors.HEALTHY.select(traffic, candidates, random);
    }
  }

  private void remember(Match key, Assignment assignment) {
    assignments.remove(key);
    assignments.put(key, assignment);
    live.add(assignment.at);
  }

  private void forget(Instant now) {
    while (!live.isEmpty() && !now.isBefore(live.element().plus(EdgeRules.LIFETIME))) {
      live.remove();
    }
    Iterator<Assignment> oldest = assignments.values().iterator();
    while (oldest.hasNext()
        && (oldest.next().at.plus(MEMORY).isBefore(now) || assignments.size() > MAX_REMEMBERED)) {
      oldest.remove();
    }
  }
}
