package dev.holdfast.apps.flowbricks;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites one rule of a controller so that the packet can go on to the next controller.
 *
 * <p>A rule that drops gets an {@code exit}. Written actions become pending in registers, and are
 * executed when the controller's last table has been passed. For a controller that some policy puts
 * in parallel, applied actions wait too, so that the others see the packet unchanged. The result
 * depends on no policy otherwise, so a new policy leaves rules, counters and timeouts alone.
 */
final class RuleRewriter {
  /** Each pending output costs one of the 64 levels to which Open vSwitch nests lookups. */
  private static final int MOST_DEFERRED_OUTPUTS = 16;

  /** A bit of a 16-bit port number without which NORMAL is no port at all. */
  private static final int NORMAL_BIT = 4;

  private final Steering steering;
  private final Rule rule;
  private final Instructions asked;
  private final boolean parallel;
  private final boolean inFirstTable;
  private final boolean ends;
  private final List<Action> actions = new ArrayList<>();
  private boolean pending;

  RuleRewriter(Steering steering, Rule rule, boolean inFirstTable, boolean parallel) {
    this.steering = steering;
    this.rule = rule;
    this.parallel = parallel;
    this.inFirstTable = inFirstTable;
    asked = rule.instructions();
    ends = asked.gotoTable() == 0;
    pending = !inFirstTable;
  }

  Instructions rewrite() {
    boolean setIsEmpty = inFirstTable || asked.clear();
    boolean doesNothing = ends && asked.apply().isEmpty() && asked.write().isEmpty();
    if (doesNothing && setIsEmpty) {
      actions.add(Steering.EXIT);
    } else {
      if (doesNothing) {
        actions.add(new Action.Resubmit(steering.emptySet()));
      }
      apply();
      clear();
      write(ActionSets.inOrder(asked.write()));
    }
    return Instructions.NONE
        .withMeter(asked.meter())
        .withApply(actions)
        .withMetadata(asked.metadata(), asked.metadataMask())
        .withGoto(asked.gotoTable());
  }

  private void apply() {
    if (parallel) {
      checkDeferrable(asked.apply(), ends);
    }
    asked.apply().forEach(parallel ? this::defer : this::run);
  }

  private void clear() {
    if (!asked.clear() || inFirstTable) {
      return;
    }
    if (parallel) {
      throw cannotHonour("clear-actions would clear the other controllers' actions too");
    }
    actions.add(Steering.load(Change.ALL_PENDING, 0));
    actions.add(Steering.load(Steering.WRITTEN, Steering.NO_PORT));
  }

  private void write(List<Action> written) {
    Action last = written.isEmpty() ? null : written.get(written.size() - 1);
    Action output = last instanceof Action.Output || last instanceof Action.ToGroup ? last : null;
    List<Action> changes = output == null ? written : written.subList(0, written.size() - 1);
    if (parallel) {
      checkDeferrable(written, true);
    }
    boolean atOnce = ends && !parallel && (inFirstTable || asked.clear());
    changes.forEach(atOnce ? this::run : this::defer);
    if (ends) {
      finish(output);
    } else if (output != null) {
      loadPort(Steering.WRITTEN, output);
    }
  }

  /** Executes the action set, whose output is this one, or else that of an earlier table. */
  private void finish(@Nullable Action output) {
    if (!isQuestion()) {
      actions.add(Steering.load(Steering.PASSED, 1));
    }
    boolean waits = output != null && (parallel || isTo(output, Ports.NORMAL));
    if (waits) {
      defer(requireNonNull(output));
    } else if (output == null && !inFirstTable) {
      actions.add(Steering.PUSH_OUTPUT);
      actions.add(new Action.Move(Steering.WRITTEN, Steering.OUTPUT));
    }
    if (pending) {
      actions.add(new Action.Resubmit(steering.execution()));
    }
    if (output != null && !waits) {
      actions.add(output);
    }
  }

  /** Returns whether this is a table-miss rule that only asks the controller. */
  private boolean isQuestion() {
    return rule.priority() == 0
        && rule.match().equals(Match.ANY)
        && Iterables.all(
            Iterables.concat(asked.apply(), asked.write()),
            action -> isTo(action, Ports.CONTROLLER));
  }

  private void run(Action action) {
    if (isTo(action, Ports.NORMAL)) {
      defer(action);
    } else {
      actions.add(action);
    }
  }

  private void defer(Action action) {
    if (action instanceof Action.SetQueue || isTo(action, Ports.CONTROLLER)) {
      // No table can see the one, and the other must come from the controller's own table.
      actions.add(action);
      return;
    }
    pending = true;
    if (action instanceof Action.Output) {
      actions.add(Steering.PUSH_OUTPUT);
      loadPort(Steering.OUTPUT, action);
    } else {
      actions.addAll(Change.of(action).orElseThrow(() -> cannotWait(action)).defer(action));
    }
  }

  private void loadPort(Subfield register, Action action) {
    if (!(action instanceof Action.Output output) || output.port() == Ports.CONTROLLER) {
      throw cannotWait(action);
    }
    int port = output.port();
    if (port == Ports.TABLE
        || port == Ports.ANY
        || port == 0
        || port < Ports.IN_PORT
        || port > 0xfeff) {
      throw new Refusal(Refusal.Code.BAD_OUT_PORT, "a rule cannot " + action);
    }
    actions.add(Steering.load(register, port & 0xffff));
    if (port == Ports.NORMAL) {
      // For all but the last controller NORMAL hands the packet on, which is to output nothing.
      Subfield bit = new Subfield(register.field(), register.offset() + NORMAL_BIT, 1);
      actions.add(new Action.Move(Steering.LAST, bit));
    }
  }

  /** Pending changes are made in one fixed order and before all outputs; the list must agree. */
  private void checkDeferrable(List<Action> list, boolean mayChange) {
    EnumSet<Change> changes = EnumSet.noneOf(Change.class);
    int outputs = 0;
    for (Action action : list) {
      if (isTo(action, Ports.CONTROLLER)) {
        if (!changes.isEmpty()) {
          throw cannotHonour("a packet-in cannot show a change that is still pending");
        }
      } else if (action instanceof Action.Output) {
        if (++outputs > MOST_DEFERRED_OUTPUTS) {
          throw cannotHonour("a rule can have " + MOST_DEFERRED_OUTPUTS + " outputs at the most");
        }
      } else if (outputs > 0 && !(action instanceof Action.ToGroup)) {
        throw cannotHonour(action + " follows an output");
      } else if (!(action instanceof Action.SetQueue)) {
        Change change = Change.of(action).orElseThrow(() -> cannotWait(action));
        if (!mayChange) {
          throw cannotHonour(action + " cannot be applied before the controller's last table");
        }
        if (!fitsAfter(change, changes)) {
          throw cannotHonour(action + " is repeated, or out of the order of an action set");
        }
        changes.add(change);
      }
    }
  }

  private static boolean fitsAfter(Change change, Set<Change> earlier) {
    return switch (change) {
      case POP_VLAN ->
          Collections.disjoint(earlier, Set.of(change, Change.PUSH_VLAN, Change.VLAN_ID));
      case PUSH_VLAN -> Collections.disjoint(earlier, Set.of(change, Change.VLAN_ID));
      case DECREMENT_TTL -> !earlier.contains(change);
      default -> true;
    };
  }

  static boolean isTo(Action action, int port) {
    return action instanceof Action.Output output && output.port() == port;
  }

  private Refusal cannotWait(Action action) {
    return parallel
        ? cannotHonour(action + " cannot wait for the other controllers")
        : new Refusal(
            Refusal.Code.UNSUPPORTED_ORDER,
            action + " cannot be kept in an action set from table to table; apply it instead");
  }

  private static Refusal cannotHonour(String why) {
    return new Refusal(
        Refusal.Code.UNSUPPORTED_ORDER,
        "parallel composition cannot honour the rule: " + why + "; compose with >> instead");
  }
}
