package dev.holdfast.apps.inflex;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Plans the triage, policy and inflex stages, which are the same on every switch. */
final class EdgeRules {
  private static final int DEFAULT = 1;
  private static final int GENERAL = 10;
  private static final int SPECIAL = 20;
  private static final int REQUEST = 30;
  private static final int BAN = 40;
  private static final int PREFIX_INFLECTION = 100;
  private static final int FLOW_INFLECTION = 300;
  private static final int ABOVE_INFLECTIONS = 400;

  /** The shortest timeout that OpenFlow has. */
  static final Duration LIFETIME = Duration.ofSeconds(1);

  private static final Action ERASE = Action.set(Field.IP_DSCP, 0);

  private final Pipeline pipeline;

  EdgeRules(Pipeline pipeline) {
    this.pipeline = pipeline;
  }

  List<Rule> standing(InflexSettings settings) {
    return Stream.of(
            readMarks(),
            outboundPolicy(settings.policy()),
            outboundInflex(settings),
            inboundPolicy(settings.policy()),
            inboundInflex())
        .flatMap(List::stream)
        .toList();
  }

  /** Returns the inbound and the outbound rule that move one flow to a plane. */
  List<Rule> inflect(Match flow, int plane) {
    return inflect(FLOW_INFLECTION, flow, Note.OUTBOUND, plane);
  }

  /** Returns the same for a prefix. Flows that have not asked to move stay where they are. */
  List<Rule> inflect(Prefix prefix, int plane) {
    return inflect(
        PREFIX_INFLECTION + prefix.length(), prefix.asDestination(), Note.REQUEST, plane);
  }

  private List<Rule> inflect(int priority, Match traffic, Note which, int plane) {
    Rule inbound =
        Stage.INBOUND_INFLEX
            .rule(pipeline, priority, Flows.reverse(traffic))
            .apply(Mark.reply(plane).write());
    Rule outbound = relabel(priority, which.on(traffic), plane);
    return Stream.of(inbound, outbound)
        .map(rule -> rule.withTimeouts(0, (int) LIFETIME.toSeconds()))
        .toList();
  }

  private List<Rule> readMarks() {
    List<Rule> rules = new ArrayList<>();
    rules.add(pass(Stage.TRIAGE_MARK, DEFAULT, Match.ANY, Stage.DESTINATION));
    for (Match family : Flows.FAMILIES) {
      for (int plane = 0; plane < Mark.MAX_PLANES; plane++) {
        for (Mark mark : List.of(Mark.on(plane), Mark.reply(plane))) {
          Match marked = family.with(Field.IP_DSCP, mark.dscp());
          rules.add(
              Note.of(mark)
                  .writtenBy(pass(Stage.TRIAGE_MARK, GENERAL, marked, Stage.OUTBOUND_POLICY)));
        }
      }
    }
    return rules;
  }

  /** Only marked packets come here. Those in transit were judged where they entered. */
  private List<Rule> outboundPolicy(Policy policy) {
    Stage stage = Stage.OUTBOUND_POLICY;
    List<Rule> rules = new ArrayList<>();
    rules.add(pass(stage, DEFAULT, Match.ANY, Stage.DESTINATION));
    rules.add(pass(stage, GENERAL, Note.OUTBOUND.match(), Stage.OUTBOUND_INFLEX));
    for (Match family : Flows.FAMILIES) {
      Rule untrusted = pass(stage, GENERAL, Note.FROM_OUTSIDE.on(family), Stage.DESTINATION);
      rules.add(Note.UNMARKED.writtenBy(untrusted.apply(ERASE)));
    }
    for (Policy.Ban ban : policy.outbound()) {
      if (ban.planes().isEmpty()) {
        rules.add(stage.rule(pipeline, BAN, Note.OUTBOUND.on(ban.match())));
      }
      for (int plane : ban.planes()) {
        rules.add(stage.rule(pipeline, BAN, Note.OUTBOUND.and(Note.plane(plane)).on(ban.match())));
      }
    }
    return rules;
  }

  private List<Rule> outboundInflex(InflexSettings settings) {
    Stage stage = Stage.OUTBOUND_INFLEX;
    List<Rule> rules = new ArrayList<>();
    rules.add(stage.rule(pipeline, REQUEST, Note.REQUEST.match()).apply(Action.toController()));
    if (settings.prefixes().isEmpty()) {
      rules.add(pass(stage, DEFAULT, Match.ANY, Stage.DESTINATION));
    } else {
      Flows.FAMILIES.forEach(family -> rules.add(relabel(GENERAL, family, 0)));
      settings
          .namedPrefixes()
          .forEach(
              prefix -> rules.add(pass(stage, SPECIAL, prefix.asDestination(), Stage.DESTINATION)));
    }
    return rules;
  }

  private List<Rule> inboundPolicy(Policy policy) {
    Stage stage = Stage.INBOUND_POLICY;
    List<Rule> rules = new ArrayList<>();
    rules.add(pass(stage, DEFAULT, Match.ANY, Stage.INBOUND_INFLEX));
    for (Match match : policy.unmarked()) {
      rules.add(Note.LEGACY.writtenBy(pass(stage, BAN, match, Stage.INBOUND_INFLEX)));
    }
    return rules;
  }

  /** The output is in the action set by now, so these rules only settle the DSCP. */
  private List<Rule> inboundInflex() {
    Stage stage = Stage.INBOUND_INFLEX;
    List<Rule> rules = new ArrayList<>();
    rules.add(stage.rule(pipeline, ABOVE_INFLECTIONS, Note.LEGACY.match()));
    for (Match family : Flows.FAMILIES) {
      Match marked = Note.LEGACY.and(Note.MARKED).on(family);
      rules.add(stage.rule(pipeline, ABOVE_INFLECTIONS + 1, marked).apply(ERASE));
      rules.add(stage.rule(pipeline, GENERAL, family).apply(Mark.on(0).write()));
    }
    return rules;
  }

  private Rule relabel(int priority, Match match, int plane) {
    Mark mark = Mark.on(plane);
    return Note.of(mark)
        .writtenBy(
            pass(Stage.OUTBOUND_INFLEX, priority, match, Stage.DESTINATION).apply(mark.write()));
  }

  private Rule pass(Stage stage, int priority, Match match, Stage next) {
    return stage.rule(pipeline, priority, match).thenGoto(next.table(pipeline));
  }
}
