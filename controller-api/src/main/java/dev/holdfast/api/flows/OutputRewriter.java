package dev.holdfast.api.flows;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import java.util.List;

/**
 * Changes what other apps' rules and groups do. It runs on the controller's threads, so it must be
 * immutable and quick. An entry for which it throws is installed as its owner wrote it.
 */
public interface OutputRewriter {
  /** Changes nothing. */
  OutputRewriter NONE =
      new OutputRewriter() {
        @Override
        public Instructions rewrite(DatapathId switchId, Rule rule) {
          return rule.instructions();
        }

        @Override
        public List<Group.Bucket> rewrite(DatapathId switchId, Group group) {
          return group.buckets();
        }
      };

  /** Returns the instructions that the rule should have. */
  Instructions rewrite(DatapathId switchId, Rule rule);

  /** Returns the buckets that the group should have. */
  List<Group.Bucket> rewrite(DatapathId switchId, Group group);

  /**
   * Returns the instructions that a rewritten rule had before. A {@linkplain Rules#relay relayed}
   * rule that this does not bring back exactly must carry a copy of them in the switch.
   */
  default Instructions restore(DatapathId switchId, Rule rule) {
    return rule.instructions();
  }

  /** Returns the buckets that a rewritten group had before. */
  default List<Group.Bucket> restore(DatapathId switchId, Group group) {
    return group.buckets();
  }
}
