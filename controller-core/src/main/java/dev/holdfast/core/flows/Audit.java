package dev.holdfast.core.flows;

import com.google.common.collect.Maps;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.DesiredState.Owned;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Compares what a switch has with what it should have, and lists the repairs in a safe order. */
public final class Audit {
  /** Tells what on a switch is not the reconciler's to remove. */
  public interface Exemptions {
    boolean exempts(FlowStats rule);

    boolean exempts(Group group);
  }

  /** A message to send; a removal has no owner. */
  record Repair(@Nullable Owner owner, Message message) {}

  private final SwitchTables actual;
  private final Set<Object> touched;
  private final List<Repair> repairs = new ArrayList<>();

  private Audit(SwitchTables actual, Set<Object> touched) {
    this.actual = actual;
    this.touched = touched;
  }

  /** Leaves out the entries in {@code touched}, which were written after the reading began. */
  static List<Repair> repairs(
      SwitchTables actual,
      Set<Object> touched,
      List<Owned<Rule>> rules,
      List<Owned<Group>> groups,
      Exemptions exemptions) {
    Audit audit = new Audit(actual, touched);
    Collection<Group> extraGroups = audit.restoreGroups(groups);
    for (FlowStats extra : audit.restoreRules(rules)) {
      if (!touched.contains(extra.rule().id()) && !exemptions.exempts(extra)) {
        audit.repairs.add(new Repair(null, FlowMod.delete(extra.rule()).ifCookie(extra.cookie())));
      }
    }
    for (Group extra : extraGroups) {
      if (!touched.contains(extra.id()) && !exemptions.exempts(extra)) {
        audit.repairs.add(new Repair(null, GroupMod.delete(extra.id())));
      }
    }
    return audit.repairs;
  }

  /** Returns the groups that nobody wants. */
  private Collection<Group> restoreGroups(List<Owned<Group>> wanted) {
    Map<Integer, Group> present = new HashMap<>();
    actual.groups().forEach(group -> present.put(group.id(), group));
    Map<Integer, Owned<Group>> pending = new HashMap<>();
    wanted.forEach(owned -> pending.put(owned.value().id(), owned));
    wanted.forEach(owned -> restoreGroup(owned.value().id(), pending, present));
    return present.values();
  }

  /** Restores the groups that this one names before it, since a switch checks that they exist. */
  private void restoreGroup(
      int id, Map<Integer, Owned<Group>> pending, Map<Integer, Group> present) {
    Owned<Group> owned = pending.remove(id);
    if (owned == null) {
      return;
    }
    for (Group.Bucket bucket : owned.value().buckets()) {
      restoreGroup(bucket.watchGroup(), pending, present);
      for (Action action : bucket.actions()) {
        if (action instanceof Action.ToGroup chained) {
          restoreGroup(chained.id(), pending, present);
        }
      }
    }
    Group found = present.remove(id);
    if (!owned.value().equals(found) && !touched.contains(id)) {
      repairs.add(
          new Repair(
              owned.owner(), DesiredState.message(owned.owner(), owned.value(), found != null)));
    }
  }

  /** Returns the rules that nobody wants. */
  private Collection<FlowStats> restoreRules(List<Owned<Rule>> wanted) {
    Map<Rule.Id, FlowStats> present = Maps.newHashMapWithExpectedSize(actual.rules().size());
    actual.rules().forEach(stats -> present.put(stats.rule().id(), stats));
    Map<Long, Owned<Rule>> unseen = new HashMap<>();
    List<Owned<Rule>> wrong = new ArrayList<>();
    for (Owned<Rule> owned : wanted) {

      FlowStats found = present.remove(owned.value().id());
      if (found == null) {
        unseen.put(owned.owner().cookieFor(owned.value()), owned);
      } else if (!owned.owner().tracks(found.cookie()) || !found.rule().equals(owned.value())) {
        wrong.add(owned);
      }
    }
    // A switch may report a match in other words than it was given.
    present.values().removeIf(stats -> unseen.remove(stats.cookie()) != null);
    wrong.addAll(unseen.values());
    // Later tables first, and higher priorities first, so that no packet meets half a pipeline.
    wrong.sort(
        Comparator.<Owned<Rule>>comparingInt(
                owned -> owned.value().table() << 16 | owned.value().priority())
            .reversed());
    for (Owned<Rule> owned : wrong) {
      if (!touched.contains(owned.value().id())) {
        repairs.add(
            new Repair(owned.owner(), DesiredState.message(owned.owner(), owned.value(), false)));
      }
    }
    return present.values();
  }
}
