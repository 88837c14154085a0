package dev.holdfast.apps.spider;

import com.google.common.hash.Hashing;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What one switch's demands share: rules that each needs but one copy serves, and groups. */
final class SwitchProgram {
  private final DatapathId id;
  private final Pipeline pipeline;
  private final Set<Rule> rules = new LinkedHashSet<>();
  private final Map<List<Group.Bucket>, Group> groups = new LinkedHashMap<>();
  private final Set<Integer> groupIds = new HashSet<>();

  SwitchProgram(DatapathId id, Pipeline pipeline) {
    this.id = id;
    this.pipeline = pipeline;
  }

  void add(Rule rule) {
    rules.add(rule);
  }

  /** Returns the action that runs a fast-failover group with these buckets. */
  Action failover(Group.Bucket... buckets) {
    return Action.group(group(Group.Type.FAST_FAILOVER, List.of(buckets)));
  }

  /** Returns a bucket that is always live. No port is while BFD starts, though all of them work. */
  Group.Bucket lastResort(int port) {
    int alwaysLive = group(Group.Type.INDIRECT, List.of(Group.Bucket.of(List.of())));
    return new Group.Bucket(0, Ports.ANY, alwaysLive, List.of(Action.output(port)));
  }

  private int group(Group.Type type, List<Group.Bucket> buckets) {
    return groups.computeIfAbsent(buckets, key -> new Group(newId(key), type, key)).id();
  }

  /** The id comes from the content, so that other demands coming and going do not change it. */
  private int newId(List<Group.Bucket> buckets) {
    int index = Hashing.murmur3_32_fixed().hashUnencodedChars(buckets.toString()).asInt();
    while (!groupIds.add(Math.floorMod(index, Pipeline.GROUP_COUNT))) {
      index++;
    }
    return pipeline.group(Math.floorMod(index, Pipeline.GROUP_COUNT));
  }

  void addTo(Program.Builder program) {
    groups.values().forEach(group -> program.add(id, group));
    rules.forEach(rule -> program.add(id, rule));
  }
}
