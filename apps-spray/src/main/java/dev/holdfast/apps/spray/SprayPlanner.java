package dev.holdfast.apps.spray;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.SortedSet;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntFunction;

/**
 * Plans the rules and groups for one state of the network.
 *
 * <p>A select group picks a port for each flow. In packet mode it also pushes a tag that names the
 * set of ports, and the agent on that port removes the tag and draws again. The tag's top bit is
 * the mark for early dropping, and a marked packet keeps a tag up to its last switch.
 */
final class SprayPlanner {
  private static final int ENTRY_TABLE = 0;
  private static final int UNMARKED_TABLE = 1;
  private static final int MARKED_TABLE = 2;
  private static final int MARK = PortSets.TAGGED_NUMBERS;
  private static final int MIN_BUCKETS = 64;

  private record GroupKey(DatapathId switchId, int index) {}

  private final Pipeline pipeline;
  private final SpraySettings settings;
  private final Topology topology;
  private final Map<DatapathId, Fan> fans = new HashMap<>();
  private final Map<DatapathId, Set<DatapathId>> losers = new TreeMap<>();
  private final Map<DatapathId, PortSets> sets = new HashMap<>();
  private final Map<GroupKey, Group> groups = new HashMap<>();

  /** Plans toward the switches in {@code roots}. */
  SprayPlanner(
      Pipeline pipeline,
      SpraySettings settings,
      Topology topology,
      Topology intact,
      SortedSet<DatapathId> roots) {
    this.pipeline = pipeline;
    this.settings = settings;
    this.topology = topology;
    // The intact network's sets come first, so that a failure takes no number from them.
    for (DatapathId root : roots) {
      Fan whole = new Fan(intact, root);
      numberSets(whole);
      losers.put(root, whole.losersIn(topology));
    }
    for (DatapathId root : roots) {
      numberSets(fans.computeIfAbsent(root, id -> new Fan(topology, id)));
    }
  }

  /** Returns, for each root, the switches whose traffic to it has lost paths. */
  Map<DatapathId, Set<DatapathId>> losers() {
    return losers;
  }

  PortSets sets(DatapathId switchId) {
    return sets.computeIfAbsent(switchId, id -> new PortSets());
  }

  /** Plans the rules that take tags off, and that catch packets with no known way. */
  Program entry() {
    int entry = pipeline.table(ENTRY_TABLE);
    List<Rule> rules = new ArrayList<>();
    for (int table : List.of(UNMARKED_TABLE, MARKED_TABLE)) {
      rules.add(Rule.of(pipeline.table(table), 1, Match.ANY).apply(Action.toController()));
    }
    rules.add(Rule.of(entry, 1, Match.ANY).thenGoto(pipeline.table(UNMARKED_TABLE)));
    if (settings.spraysPackets()) {
      // An unmarked tag comes only from a port with no agent, and then this is plain ECMP.
      rules.add(untag(0).thenGoto(pipeline.table(UNMARKED_TABLE)));
      rules.add(untag(MARK).thenGoto(pipeline.table(MARKED_TABLE)));
    }
    Program.Builder program = Program.builder();
    topology.switches().forEach(each -> rules.forEach(rule -> program.add(each.id(), rule)));
    return program.build();
  }

  /** Plans the rules that lead to a host, from the host outward. */
  Program toward(Host host) {
    DatapathId root = host.location().switchId();
    Fan fan = requireNonNull(fans.get(root));
    Match traffic = Match.ANY.ethDst(host.mac());
    Program.Builder program = Program.builder();
    for (Switch each : topology.switches()) {
      DatapathId at = each.id();
      if (fan.hops(at) < 0) {
        continue;
      }
      program.stage(fan.hops(at));
      for (int table :
          settings.hasMarks() ? List.of(UNMARKED_TABLE, MARKED_TABLE) : List.of(UNMARKED_TABLE)) {
        List<Action> actions =
            at.equals(root)
                ? List.of(Action.output(host.location().number()))
                : onward(program, at, fan.ports(at), table == MARKED_TABLE || marks(at, root));
        program.add(at, Rule.of(pipeline.table(table), 100, traffic).apply(actions));
      }
    }
    return program.build();
  }

  private boolean marks(DatapathId from, DatapathId root) {
    return settings.hasMarks()
        && (settings.queue() == SpraySettings.Queueing.RED
            || requireNonNull(losers.get(root)).contains(from));
  }

  private List<Action> onward(
      Program.Builder program, DatapathId at, List<Integer> ports, boolean marked) {
    if (ports.size() == 1) {
      return send(ports.get(0), PortSets.NO_CHOICE, marked);
    }
    int number = sets(at).number(ports);
    int choice =
        settings.spraysPackets() && number < PortSets.TAGGED_NUMBERS ? number : PortSets.NO_CHOICE;
    Group group =
        groups.computeIfAbsent(
            new GroupKey(at, 2 * number + (marked ? 1 : 0)),
            key ->
                new Group(
                    pipeline.group(key.index()),
                    Group.Type.SELECT,
                    buckets(at, ports, port -> send(port, choice, marked))));
    program.add(at, group);
    return List.of(Action.group(group.id()));
  }

  /**
   * Every switch computes the same hash. With one bucket for each port, flows that went left at the
   * first would go left at the next, and leave half the paths empty. So each port has many buckets,
   * in an order that differs between switches.
   */
  private static List<Group.Bucket> buckets(
      DatapathId at, List<Integer> ports, IntFunction<List<Action>> actions) {
    List<Group.Bucket> buckets = new ArrayList<>();
    for (int port : ports) {
      buckets.addAll(
          Collections.nCopies(
              Math.max(1, MIN_BUCKETS / ports.size()),
              new Group.Bucket(1, port, Group.ANY, actions.apply(port))));
    }
    Collections.shuffle(buckets, new Random(new SplittableRandom(at.value()).nextLong()));
    return buckets;
  }

  private List<Action> send(int port, int choice, boolean marked) {
    int tag = choice | (marked ? MARK : 0);
    return tag == 0
        ? List.of(Action.output(port))
        : List.of(Action.pushVlan(), Action.setVlan(pipeline.tag(tag)), Action.output(port));
  }

  private Rule untag(int half) {
    Match tagged = Match.ANY.with(Field.VLAN_VID, Field.VLAN_PRESENT | pipeline.tag(half), -MARK);
    return Rule.of(pipeline.table(ENTRY_TABLE), 100, tagged).apply(Action.popVlan());
  }

  private void numberSets(Fan fan) {
    for (Switch each : topology.switches()) {
      List<Integer> ports = fan.ports(each.id());
      if (ports.size() > 1) {
        sets(each.id()).number(ports);
      }
    }
  }
}
