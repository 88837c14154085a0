package dev.holdfast.apps.flowbricks;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.hash.Hashing;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Plans the rules that lead packets from controller to controller. Controllers' tables are called
 * with {@code resubmit}, like subroutines, so they can come in any order.
 *
 * <p>A step is named by a hash of what it does. A new set of policies can therefore be installed
 * beside the old one, and each packet follows one of them from end to end.
 */
final class PolicyPlanner {
  private static final int DEFERRED_PRIORITY = 1000;
  private static final int CHANGE_PRIORITY = 100;
  private static final int OUTPUT_PRIORITY = 10;
  private static final List<Integer> RESERVED_PORTS =
      List.of(Ports.IN_PORT, Ports.FLOOD, Ports.ALL, Ports.LOCAL, Ports.NORMAL);

  private final Steering steering;
  private final FlowBricksSettings settings;
  private final Map<String, Integer> parts;
  private final List<Rule> entrances = new ArrayList<>();
  private final Set<Rule> steps = new LinkedHashSet<>();

  /** {@code parts} gives the number of each controller's {@link Share}. */
  PolicyPlanner(Steering steering, FlowBricksSettings settings, Map<String, Integer> parts) {
    this.steering = steering;
    this.settings = settings;
    this.parts = parts;
    settings.policies().forEach(this::addPolicy);
    addVerdicts();
    addExecution();
  }

  Program plan(Topology topology) {
    Program.Builder program = Program.builder();
    for (Switch each : topology.switches()) {
      // Listed first, the entrances are also the first to go.
      entrances.forEach(rule -> program.stage(1).add(each.id(), rule));
      steps.forEach(rule -> program.stage(0).add(each.id(), rule));
      each.ports().forEach(port -> program.add(each.id(), output(port.number())));
    }
    return program.build();
  }

  private void addPolicy(FlowBricksSettings.Policy policy) {
    List<List<String>> stages = policy.expression().names();
    int priority = 2 * policy.priority() + 1;
    // Past the last stage, a packet-out to NORMAL means what it does on any switch.
    int next = step(List.of(Action.output(Ports.NORMAL)));
    List<Action> rest = List.of();
    for (int i = stages.size() - 1; i >= 0; i--) {
      boolean last = i == stages.size() - 1;
      List<Action> actions = stage(stages.get(i), last);
      if (settings.foldTransitions()) {
        actions.addAll(rest);
      } else if (!last) {
        actions.add(Steering.load(Steering.STEP, Integer.toUnsignedLong(next)));
        actions.add(new Action.Resubmit(steering.transitions()));
      }
      int own = step(actions);
      for (String name : stages.get(i)) {
        addResumption(policy.traffic(), priority + 1, Steering.sender(part(name), false), next);
        addResumption(policy.traffic(), priority + 1, Steering.sender(part(name), true), own);
      }
      next = own;
      rest = actions;
    }
    entrances.add(Rule.of(steering.policies(), priority, policy.traffic()).apply(rest));
    // A sender that this policy leaves out must not find its way into a lower one.
    entrances.add(Rule.of(steering.resumptions(), priority, policy.traffic()));
  }

  private List<Action> stage(List<String> members, boolean last) {
    boolean parallel = members.size() > 1;
    List<Action> actions = new ArrayList<>();
    actions.add(
        Steering.load(Subfield.of(Field.REG0), parallel ? 1 << Steering.DEFERRING.offset() : 0));
    actions.add(Steering.load(Steering.OUTPUT, 0));
    for (String name : members) {
      if (last && name.equals(Iterables.getLast(members))) {
        actions.add(Steering.load(Steering.LAST, 1));
      }
      boolean guards = settings.dropUnmatched().contains(name);
      actions.add(Steering.load(Steering.WRITTEN, Steering.NO_PORT));
      actions.add(Action.set(Field.METADATA, 0));
      if (guards) {
        actions.add(Steering.load(Steering.PASSED, 0));
      }
      actions.add(new Action.Resubmit(Share.part(part(name)).firstTable()));
      if (guards) {
        actions.add(new Action.Resubmit(steering.unmatched()));
      }
    }
    if (parallel) {
      actions.add(Steering.load(Steering.DEFERRING, 0));
      actions.add(new Action.Resubmit(steering.execution()));
    }
    return actions;
  }

  private int part(String name) {
    return requireNonNull(parts.get(name));
  }

  private int step(List<Action> actions) {
    int id = Hashing.farmHashFingerprint64().hashUnencodedChars(actions.toString()).asInt() | 1;
    Match match = Steering.with(Match.ANY, Steering.STEP, Integer.toUnsignedLong(id));
    steps.add(Rule.of(steering.transitions(), 1, match).apply(actions));
    return id;
  }

  private void addResumption(Match traffic, int priority, int sender, int step) {
    entrances.add(
        Rule.of(steering.resumptions(), priority, Steering.with(traffic, Steering.SENDER, sender))
            .apply(Steering.load(Steering.STEP, Integer.toUnsignedLong(step))));
  }

  private void addVerdicts() {
    Match unmatched = Steering.with(Match.ANY, Steering.PASSED, 0);
    steps.add(Rule.of(steering.unmatched(), 1, unmatched).apply(Steering.EXIT));
    Match noOutput = Steering.with(Match.ANY, Steering.WRITTEN, Steering.NO_PORT);
    steps.add(Rule.of(steering.emptySet(), 1, noOutput).apply(Steering.EXIT));
  }

  /** Each rule carries out one pending action, and looks the packet up again for the next. */
  private void addExecution() {
    int table = steering.execution();
    steps.add(Rule.of(table, DEFERRED_PRIORITY, Steering.with(Match.ANY, Steering.DEFERRING, 1)));
    for (Change change : Change.values()) {
      change
          .execution()
          .forEach(
              (packets, making) -> {
                List<Action> actions = new ArrayList<>(making);
                actions.add(Steering.load(change.pending(), 0));
                actions.add(new Action.Resubmit(table));
                Match match = Steering.with(packets, change.pending(), 1);
                steps.add(Rule.of(table, CHANGE_PRIORITY - change.ordinal(), match).apply(actions));
              });
    }
    RESERVED_PORTS.forEach(port -> steps.add(output(port)));
    steps.add(Rule.of(table, OUTPUT_PRIORITY, Steering.with(Match.ANY, Steering.OUTPUT, 0)));
    steps.add(Rule.of(table, 1, Match.ANY).apply(Steering.POP_OUTPUT, new Action.Resubmit(table)));
  }

  private Rule output(int port) {
    int table = steering.execution();
    return Rule.of(table, OUTPUT_PRIORITY, Steering.with(Match.ANY, Steering.OUTPUT, port & 0xffff))
        .apply(Action.output(port), Steering.POP_OUTPUT, new Action.Resubmit(table));
  }
}
