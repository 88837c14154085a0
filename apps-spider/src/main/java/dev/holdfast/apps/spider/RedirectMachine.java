package dev.holdfast.apps.spider;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * The state machine that a redirect switch runs for each demand, made of {@code learn} actions.
 *
 * <p>A learnt rule can be neither deleted nor given new timeouts by the switch. So a state is not
 * one rule but four flags, each a rule in a table of its own with timeouts that never change, and a
 * timed transition is a flag expiring.
 */
final class RedirectMachine {
  /** The hop that a packet is about. */
  static final Field HOP = Field.REG1;

  private static final Field FLAGS = Field.REG2;
  private static final Field FAILED_HOP = Field.REG3;
  private static final int FAULT = 1;
  private static final int PROBED = 2;
  private static final int SIGNALLED = 4;
  private static final int RESOLVED = 8;

  /** Frees the state of a demand that has stopped. If it starts again, a packet bounces. */
  private static final int FORGET_SECONDS = 7200;

  /** The paper's states: the flags that make each, and where it sends data. */
  enum State {
    NORMAL(0, FAULT | RESOLVED, Kind.DATA),
    FAULT_SIGNALLED(FAULT | SIGNALLED, 0, Kind.DATA),
    DETOUR_ENABLED(FAULT | PROBED, SIGNALLED, Kind.FAULT),
    PROBE_NEEDED(FAULT, SIGNALLED | PROBED, Kind.PROBE),
    FAULT_RESOLVED(RESOLVED, FAULT, Kind.FAULT);

    private final int set;
    private final int clear;
    final Kind sends;

    State(int set, int clear, Kind sends) {
      this.set = set;
      this.clear = clear;
      this.sends = sends;
    }

    private Match on(Kind kind) {
      return kind.in(Match.ANY).with(FLAGS, set, set | clear);
    }
  }

  private final Pipeline pipeline;
  private final SpiderSettings settings;

  RedirectMachine(Pipeline pipeline, SpiderSettings settings) {
    this.pipeline = pipeline;
    this.settings = settings;
  }

  /** Makes a rule run its own actions, fetch the demand's state, and enter the machine. */
  Rule enter(Rule rule, Action... first) {
    List<Action> actions = new ArrayList<>(List.of(first));
    actions.add(lookUp(Table.FAULT));
    actions.add(lookUp(Table.PROBED));
    if (settings.holdDetour().waits()) {
      actions.add(lookUp(Table.SIGNALLED));
    }
    if (settings.holdReturn().waits()) {
      actions.add(lookUp(Table.RESOLVED));
    }
    return rule.apply(actions).thenGoto(Table.MACHINE.in(pipeline));
  }

  /** Returns the rules that all the demands of a redirect switch share. */
  List<Rule> rules() {
    List<Rule> rules = new ArrayList<>();
    Action recallHop = new Action.Move(Subfield.of(FAILED_HOP), Subfield.of(HOP));
    for (State state : State.values()) {
      List<Action> choice =
          state.sends == Kind.DATA ? List.of() : List.of(state.sends.set(), recallHop);
      rules.add(onward(rule(1, state.on(Kind.DATA)).apply(choice)));
    }
    rules.add(onward(rule(1, Kind.FAULT.in(Match.ANY)).apply(signalFault())));
    // Open vSwitch credits cached packets to whatever rule would match them now, and runs its
    // learn action. Were sending the probe to end this state, it could end with none sent.
    rules.add(
        rule(1, State.PROBE_NEEDED.on(Kind.RECEIPT))
            .apply(flag(Table.PROBED, PROBED, Duration.ZERO, settings.probePeriod())));
    rules.add(rule(1, State.PROBE_NEEDED.on(Kind.ECHO)).apply(resolveFault()));
    rules.add(rule(1, State.DETOUR_ENABLED.on(Kind.ECHO)).apply(resolveFault()));
    rules.add(rule(0, Match.ANY));
    return rules;
  }

  /** Returns the rule that keeps later bounces from a hop from starting the timers again. */
  Rule alreadySignalled(int hop) {
    Match bounced = Kind.FAULT.in(Match.ANY).with(HOP, hop);
    return onward(rule(2, bounced.with(FLAGS, FAULT, FAULT).with(FAILED_HOP, hop)));
  }

  private List<Action> signalFault() {
    SpiderSettings.Hold hold = settings.holdDetour();
    List<Action> actions = new ArrayList<>();
    actions.add(flag(Table.PROBED, PROBED, Duration.ZERO, settings.probePeriod()));
    if (hold.waits()) {
      actions.add(flag(Table.SIGNALLED, SIGNALLED, hold.idle(), hold.hard()));
    }
    actions.add(remember(true, HOP));
    return actions;
  }

  private List<Action> resolveFault() {
    SpiderSettings.Hold hold = settings.holdReturn();
    Action clear = remember(false, FAILED_HOP);
    return hold.waits()
        ? List.of(flag(Table.RESOLVED, RESOLVED, hold.idle(), hold.hard()), clear)
        : List.of(clear);
  }

  private Action remember(boolean failed, Field hop) {
    return learn(
        Table.FAULT,
        FORGET_SECONDS,
        0,
        new Learn.LoadValue(bit(FAULT), Bits.of(failed ? 1 : 0)),
        new Learn.LoadField(Subfield.of(FAILED_HOP), Subfield.of(hop)));
  }

  private Action flag(Table table, int flag, Duration idle, Duration hard) {
    return learn(
        table,
        (int) idle.toSeconds(),
        (int) hard.toSeconds(),
        new Learn.LoadValue(bit(flag), Bits.of(1)));
  }

  private Action learn(Table table, int idle, int hard, Learn.Spec... loads) {
    List<Learn.Spec> specs = new ArrayList<>();
    for (Field address : List.of(Field.ETH_SRC, Field.ETH_DST)) {
      specs.add(new Learn.MatchField(Subfield.of(address), Subfield.of(address)));
    }
    specs.addAll(List.of(loads));
    return new Learn(table.in(pipeline), 1, idle, hard, pipeline.learnCookie(), 0, specs);
  }

  private static Subfield bit(int flag) {
    return new Subfield(FLAGS, Integer.numberOfTrailingZeros(flag), 1);
  }

  private Action lookUp(Table table) {
    return new Action.Resubmit(table.in(pipeline));
  }

  private Rule rule(int priority, Match match) {
    return Rule.of(Table.MACHINE.in(pipeline), priority, match);
  }

  private Rule onward(Rule rule) {
    return rule.thenGoto(Table.REDIRECT.in(pipeline));
  }
}
