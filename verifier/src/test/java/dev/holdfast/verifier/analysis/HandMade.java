package dev.holdfast.verifier.analysis;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.topology.Shapes;
import dev.holdfast.verifier.walk.NetworkModel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A network whose rules a test writes. */
final class HandMade {
  final Network network;
  private final Map<DatapathId, Map<Rule.Id, Rule>> rules = new HashMap<>();
  private final Map<DatapathId, List<Group>> groups = new HashMap<>();

  HandMade(String topology) {
    this(Shapes.network(topology));
  }

  HandMade(Network network) {
    this.network = network;
    for (Switch each : network.topology().switches()) {
      rules.put(each.id(), new LinkedHashMap<>());
      groups.put(each.id(), new ArrayList<>());
    }
  }

  /** Adds shortest paths to every host, at priority 10. */
  HandMade routed() {
    for (Host host : network.hosts()) {
      PathTree paths = network.topology().pathsTo(host.location().switchId());
      for (DatapathId at : rules.keySet()) {
        if (paths.hops(at) >= 0) {
          int port = paths.next(at).map(Link::from).orElse(host.location()).number();
          add(at.value(), Rule.of(0, 10, Match.ANY.ethDst(host.mac())).apply(Action.output(port)));
        }
      }
    }
    return this;
  }

  HandMade add(long switchNumber, Rule rule) {
    rules.get(new DatapathId(switchNumber)).put(rule.id(), rule);
    return this;
  }

  HandMade add(long switchNumber, int priority, String match, Action... actions) {
    return add(switchNumber, Rule.of(0, priority, Match.parse(match)).apply(actions));
  }

  /** Adds a group, and returns the action that runs it. */
  Action group(long switchNumber, Group.Type type, Group.Bucket... buckets) {
    List<Group> own = groups.get(new DatapathId(switchNumber));
    own.add(new Group(own.size(), type, List.of(buckets)));
    return Action.group(own.size() - 1);
  }

  static Group.Bucket via(int port) {
    return Group.Bucket.watching(port, List.of(Action.output(port)));
  }

  NetworkModel model() {
    return new NetworkModel(network, id -> new Datapath(rules.get(id).values(), groups.get(id)));
  }

  Verifier verifier() {
    return new Verifier(model());
  }

  Report verify(int failures) {
    return verifier().verify(Question.upTo(failures));
  }
}
