package dev.holdfast.daemon.http;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.Controller;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.flows.SwitchTables;
import dev.holdfast.core.operations.Operations;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.daemon.binding.Spelling;
import io.javalin.http.Context;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** The rules and groups that the switches really have, with their owners. */
final class RuleRoutes {
  record Filter(@JsonProperty("switch") Optional<SwitchName> switchName, Optional<String> owner) {}

  record SwitchRules(DatapathId id, String name, List<RuleView> rules, List<GroupView> groups) {}

  record RuleView(
      String owner,
      int table,
      int priority,
      Match match,
      Instructions actions,
      long packets,
      long bytes,
      Rule text) {}

  record GroupView(String owner, long id, Group text) {}

  private static final Comparator<RuleView> PIPELINE_ORDER =
      Comparator.comparingInt(RuleView::table)
          .thenComparing(RuleView::priority, Comparator.reverseOrder());

  private final Controller controller;

  RuleRoutes(Api.Parts parts) {
    controller = parts.controller();
  }

  void addTo(Routes routes) {
    routes.get("/rules", this::rules);
  }

  private List<SwitchRules> rules(Context request) {
    Filter filter = Requests.query(request, Filter.class);
    Layout layout = controller.apps().layout();
    filter.owner().ifPresent(owner -> checkOwner(owner, layout));
    Predicate<String> wanted = owner -> filter.owner().orElse(owner).equals(owner);
    Topology topology = controller.network().topology();
    List<Switch> switches =
        filter
            .switchName()
            .map(name -> List.of(SwitchField.find(topology, name)))
            .orElse(
                topology.switches().stream()
                    .filter(each -> controller.isConnected(each.id()))
                    .toList());
    List<SwitchRules> answer = new ArrayList<>();
    for (Switch each : switches) {
      SwitchTables tables =
          Answers.await(controller.readTables(each.id()), "switch " + each.name());
      answer.add(
          new SwitchRules(
              each.id(),
              each.name(),
              tables.rules().stream()
                  .map(stats -> view(stats, layout))
                  .filter(rule -> wanted.test(rule.owner()))
                  .sorted(PIPELINE_ORDER)
                  .toList(),
              tables.groups().stream()
                  .map(group -> view(group, layout))
                  .filter(group -> wanted.test(group.owner()))
                  .sorted(Comparator.comparingLong(GroupView::id))
                  .toList()));
    }
    return answer;
  }

  private static void checkOwner(String owner, Layout layout) {
    List<String> owners = new ArrayList<>(List.of("core", "static", "other"));
    layout.shares().forEach(share -> owners.add(share.app().name()));
    if (!owners.contains(owner)) {
      throw ApiException.badField(
          "owner", "there is no '" + owner + "'; " + Spelling.advice(owner, owners));
    }
  }

  private static RuleView view(FlowStats stats, Layout layout) {
    Rule rule = stats.rule();
    return new RuleView(
        owner(stats.cookie(), layout),
        rule.table(),
        rule.priority(),
        rule.match(),
        rule.instructions(),
        stats.packets(),
        stats.bytes(),
        rule);
  }

  private static GroupView view(Group group, Layout layout) {
    long offset = Integer.toUnsignedLong(group.id()) - Integer.toUnsignedLong(Owner.FIRST_GROUP);
    long cookie = offset < 0 ? 0 : Owner.cookiePrefix((int) (offset / Pipeline.GROUP_COUNT));
    return new GroupView(owner(cookie, layout), Integer.toUnsignedLong(group.id()), group);
  }

  private static String owner(long cookie, Layout layout) {
    long prefix = cookie & Owner.COOKIE_MASK;
    if (prefix == Owner.cookiePrefix(Layout.CORE_SLOT)) {
      return "core";
    }
    return prefix == Owner.cookiePrefix(Operations.STATIC.slot())
        ? "static"
        : layout.ownerOf(cookie).orElse("other");
  }
}
