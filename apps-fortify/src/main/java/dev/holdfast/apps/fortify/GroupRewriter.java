package dev.holdfast.apps.fortify;

import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;

/** Applies the mapping to the outputs whose groups exist: those of these ports and switches. */
record GroupRewriter(OutputMapping mapping, Map<DatapathId, Set<Integer>> ports)
    implements OutputRewriter {
  @Override
  public Instructions rewrite(DatapathId switchId, Rule rule) {
    return mapping.protect(rule.instructions(), hasGroup(switchId));
  }

  @Override
  public List<Group.Bucket> rewrite(DatapathId switchId, Group group) {
    return mapping.protectBuckets(group.buckets(), hasGroup(switchId));
  }

  @Override
  public Instructions restore(DatapathId switchId, Rule rule) {
    return mapping.restore(rule.instructions());
  }

  @Override
  public List<Group.Bucket> restore(DatapathId switchId, Group group) {
    return mapping.restoreBuckets(group.buckets());
  }

  private IntPredicate hasGroup(DatapathId switchId) {
    Set<Integer> known = ports.get(switchId);
    return port -> known != null && (!Ports.isPhysical(port) || known.contains(port));
  }
}
