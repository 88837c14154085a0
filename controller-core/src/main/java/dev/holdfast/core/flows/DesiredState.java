package dev.holdfast.core.flows;

import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.flows.Program;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.DesiredTables.Claim;
import dev.holdfast.core.loop.RepeatLog;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What every switch should have, and the message that each change to it takes. Rules loop only. */
public final class DesiredState {
  private static final Logger LOG = LoggerFactory.getLogger(DesiredState.class);

  /** A rule or group as the switch should have it, that is, after any rewriting. */
  public record Owned<T>(Owner owner, T value) {}

  private final Map<DatapathId, DesiredTables> switches = new HashMap<>();

  private OutputRewriter rewriter = OutputRewriter.NONE;

  public List<Owned<Rule>> rules(DatapathId switchId) {
    return entries(switchId, Rule.class);
  }

  public List<Owned<Group>> groups(DatapathId switchId) {
    return entries(switchId, Group.class);
  }

  private <T> List<Owned<T>> entries(DatapathId switchId, Class<T> type) {
    DesiredTables tables = switches.get(switchId);
    return tables == null
        ? List.of()
        : tables.inForce().stream()
            .filter(claim -> type.isInstance(claim.value()))
            .map(
                claim ->
                    new Owned<>(
                        claim.owner(),
                        type.cast(rewritten(switchId, claim.owner(), claim.value(), rewriter))))
            .toList();
  }

  boolean holds(Holding holder, Program.Entry<?> entry) {
    DesiredTables tables = switches.get(entry.switchId());
    return tables != null && tables.holds(holder, entry.value());
  }

  boolean isOnlyHeldBy(Owner owner, Program.Entry<?> entry) {
    DesiredTables tables = switches.get(entry.switchId());
    Claim claim = tables == null ? null : tables.get(DesiredTables.idOf(entry.value()));
    while (claim != null && claim.owner().equals(owner)) {
      claim = claim.hidden();
    }
    return claim == null;
  }

  /** Claims or withdraws an entry. Returns the message for the switch, or null if none is due. */
  @Nullable Message set(Holding holder, Program.Entry<?> entry, boolean wanted, boolean announce) {
    DatapathId switchId = entry.switchId();
    DesiredTables tables = switches.computeIfAbsent(switchId, id -> new DesiredTables());
    Object id = DesiredTables.idOf(entry.value());
    Claim before = tables.get(id);
    // Encoding comes first: an entry that cannot be sent must not become what audits try to send.
    Message message =
        wanted && announce
            ? change(switchId, before, new Claim(holder, entry.value(), null))
            : null;
    Claim after = tables.set(holder, id, wanted ? entry.value() : null);
    if (tables.inForce().isEmpty()) {
      switches.remove(switchId);
    }
    return wanted || !announce ? message : change(switchId, before, after);
  }

  private @Nullable Message change(
      DatapathId switchId, @Nullable Claim before, @Nullable Claim after) {

    if (after == null) {
      return before == null
          ? null
          : before.value() instanceof Rule rule
              ? FlowMod.delete(rule)
              : GroupMod.delete(((Group) before.value()).id());
    }
    Object value = rewritten(switchId, after.owner(), after.value(), rewriter);
    if (before != null
        && value.equals(rewritten(switchId, before.owner(), before.value(), rewriter))) {
      return null;
    }
    return message(after.owner(), value, before != null);
  }

  /** Changes the rewriter. Returns the messages that this takes, groups first. */
  Map<DatapathId, List<Message>> rewriteWith(OutputRewriter replacement, Writer writer) {
    Map<DatapathId, List<Message>> changes = new HashMap<>();

    switches.forEach(
        (switchId, tables) -> {
          for (Claim claim : tables.inForce()) {
            if (!writer.needsMessages(switchId, claim.owner())) {
              continue;
            }
            Object value = rewritten(switchId, claim.owner(), claim.value(), replacement);
            if (!value.equals(rewritten(switchId, claim.owner(), claim.value(), rewriter))) {
              changes
                  .computeIfAbsent(switchId, id -> new ArrayList<>())
                  .add(message(claim.owner(), value, true));
            }
          }
        });
    rewriter = replacement;
    changes
        .values()
        .forEach(
            messages -> messages.sort(Comparator.comparing(message -> message instanceof FlowMod)));
    return changes;
  }

  Rule rewritten(DatapathId switchId, Owner owner, Rule rule) {
    return (Rule) rewritten(switchId, owner, rule, rewriter);
  }

  private static Object rewritten(
      DatapathId switchId, Owner owner, Object value, OutputRewriter by) {
    if (by == OutputRewriter.NONE || !owner.isRewritable()) {
      return value;
    }
    try {
      if (value instanceof Rule rule) {
        return rule.with(by.rewrite(switchId, rule));
      }
      Group group = (Group) value;
      return new Group(group.id(), group.type(), by.rewrite(switchId, group));
    } catch (RuntimeException e) {
      RepeatLog.error(LOG, "An entry of " + owner.name() + " is left unprotected", e);
      return value;
    }
  }

  static Message message(Owner owner, Object value, boolean exists) {
    return value instanceof Rule rule
        ? FlowMod.add(rule, owner.cookieFor(rule), 0)
        : new GroupMod(exists ? GroupMod.Command.MODIFY : GroupMod.Command.ADD, (Group) value);
  }
}
