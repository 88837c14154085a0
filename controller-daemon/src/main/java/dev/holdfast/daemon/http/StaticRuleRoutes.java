package dev.holdfast.daemon.http;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.base.Throwables;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.ActionParser;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.Controller;
import dev.holdfast.core.operations.StaticRule;
import dev.holdfast.daemon.events.Event;
import dev.holdfast.daemon.events.EventLog;
import dev.holdfast.daemon.state.Overrides;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Adds and removes static rules. The client names each, so a request can safely be repeated. */
final class StaticRuleRoutes {
  static final int MAX_RULES = 10_000;

  private static final Logger LOG = LoggerFactory.getLogger(StaticRuleRoutes.class);

  record Wanted(
      @JsonProperty("switch") SwitchName switchName,
      @Default("100") @Range(min = "1", max = "" + StaticRule.MAX_PRIORITY) int priority,
      Match match,
      String actions) {}

  record RuleView(
      String name,
      @JsonProperty("switch") DatapathId switchId,
      String switchName,
      int priority,
      Match match,
      String actions) {}

  private final Api.Parts parts;
  private final Controller controller;
  private final Overrides overrides;
  private final EventLog events;

  StaticRuleRoutes(Api.Parts parts) {
    this.parts = parts;
    controller = parts.controller();
    overrides = parts.overrides();
    events = parts.events();
  }

  void addTo(Routes routes) {
    routes.get(
        "/static-rules",
        request ->
            overrides.rules().entrySet().stream()
                .map(each -> view(each.getKey(), each.getValue()))
                .toList());
    routes.json(
        HandlerType.PUT,
        "/static-rules/{name}",
        request -> put(name(request), rule(Requests.body(request, Wanted.class))));
    routes.json(HandlerType.DELETE, "/static-rules/{name}", request -> delete(name(request)));
  }

  private static String name(Context request) {
    String name = request.pathParam("name");
    if (!name.matches("[\\w.-]{1,64}")) {
      throw ApiException.badField(
          "name", "must be 1 to 64 letters, digits, dots, dashes and underscores");
    }
    return name;
  }

  private StaticRule rule(Wanted wanted) {
    parts.refuseInCluster("static rules");
    List<Action> actions =
        ApiException.reading("actions", () -> ActionParser.parse(wanted.actions(), wanted.match()));
    Switch target = SwitchField.find(controller.network().topology(), wanted.switchName());
    for (Action action : actions) {
      if (action instanceof Action.Output output
          && Ports.isPhysical(output.port())
          && target.port(output.port()).isEmpty()) {
        throw ApiException.badField(
            "actions", target.name() + " has no port " + Ports.name(output.port()));
      }
    }
    return new StaticRule(target.id(), wanted.priority(), wanted.match(), actions);
  }

  private synchronized RuleView put(String name, StaticRule rule) throws IOException {
    Map<String, StaticRule> rules = overrides.rules();
    Optional<StaticRule> before = Optional.ofNullable(rules.get(name));
    if (before.isEmpty() && rules.size() >= MAX_RULES) {
      throw new ApiException(
          HttpStatus.CONFLICT, "there are " + MAX_RULES + " static rules already");
    }
    rules.forEach(
        (other, each) -> {
          if (!other.equals(name) && each.collidesWith(rule)) {
            throw new ApiException(
                HttpStatus.CONFLICT,
                "the rule '" + other + "' has the same switch, priority and match");
          }
        });
    Optional<Throwable> refusal =
        Answers.await(
            overrides
                .setRule(name, Optional.of(rule))
                .handle((done, failure) -> Optional.ofNullable(failure)),
            "the rule is saved, but the switch");
    if (refusal.isPresent()) {
      Answers.await(overrides.setRule(name, before).exceptionally(failure -> null));
      throw new ApiException(
          HttpStatus.UNPROCESSABLE_CONTENT,
          "the switch refused the rule: " + Throwables.getRootCause(refusal.get()).getMessage());
    }
    return announce(Event.Type.RULE_ADDED, view(name, rule), "set");
  }

  private synchronized RuleView delete(String name) throws IOException {
    StaticRule rule = overrides.rules().get(name);
    if (rule == null) {
      throw new ApiException(HttpStatus.NOT_FOUND, "no static rule is named '" + name + "'");
    }
    Answers.await(overrides.setRule(name, Optional.empty()), "the rule is removed, but the switch");
    return announce(Event.Type.RULE_REMOVED, view(name, rule), "removed");
  }

  private RuleView announce(Event.Type type, RuleView rule, String verb) {
    String message = "Static rule " + rule.name() + " " + verb + " on " + rule.switchName();
    LOG.info("{}: {} actions={}", message, rule.match(), rule.actions());
    events.add(type, rule.name(), message);
    return rule;
  }

  private RuleView view(String name, StaticRule rule) {
    return new RuleView(
        name,
        rule.switchId(),
        controller.network().topology().name(rule.switchId()),
        rule.priority(),
        rule.match(),
        Action.print(rule.actions()));
  }
}
