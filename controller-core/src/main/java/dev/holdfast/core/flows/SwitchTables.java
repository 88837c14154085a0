package dev.holdfast.core.flows;

import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.connection.SwitchConnection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** A switch's rules and groups, as read from it. */
public record SwitchTables(List<FlowStats> rules, List<Group> groups) {

  /** Reads everything. The replies are decoded on {@code executor}, where the future completes. */
  public static CompletableFuture<SwitchTables> read(
      SwitchConnection connection, Executor executor) {
    CompletableFuture<List<Frame>> groups =
        connection
            .request(Multipart.request(Multipart.GROUP_DESCRIPTION))
            .exceptionally(noGroups -> List.of());
    CompletableFuture<List<Frame>> rules =
        connection.request(Multipart.flows(FlowMod.ALL_TABLES, 0, 0));
    return rules.thenCombineAsync(groups, SwitchTables::decode, executor);
  }

  private static SwitchTables decode(List<Frame> rules, List<Frame> groups) {
    return new SwitchTables(
        rules.stream().flatMap(part -> FlowStats.decode(part).stream()).toList(),
        groups.stream().flatMap(part -> Multipart.groups(part).stream()).toList());
  }

  /** Returns the rules of the owner with this slot. */
  public List<Rule> rulesOf(int slot) {
    return rules.stream()
        .filter(stats -> (stats.cookie() & Owner.COOKIE_MASK) == Owner.cookiePrefix(slot))
        .map(FlowStats::rule)
        .toList();
  }
}
