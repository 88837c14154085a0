package dev.holdfast.apps.spray;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** All the shortest paths from every switch to one root. */
final class Fan {
  private final Topology topology;
  private final PathTree tree;

  Fan(Topology topology, DatapathId root) {
    this.topology = topology;
    tree = topology.pathsTo(root);
  }

  /** Returns the distance to the root, or -1 if there is no path. */
  int hops(DatapathId from) {
    return tree.hops(from);
  }

  /** Returns the links that lead nearer to the root. */
  List<Link> next(DatapathId from) {
    return topology.linksFrom(from).stream()
        .filter(link -> hops(link.to().switchId()) == hops(from) - 1)
        .toList();
  }

  /** Returns those links' ports, in order. */
  List<Integer> ports(DatapathId from) {
    return next(from).stream().map(link -> link.from().number()).toList();
  }

  /** Returns the switches that have a path here which uses a link that {@code now} lacks. */
  Set<DatapathId> losersIn(Topology now) {
    Set<DatapathId> losers = new HashSet<>();
    List<DatapathId> nearestFirst =
        topology.switches().stream()
            .map(Switch::id)
            .sorted(Comparator.comparingInt(this::hops))
            .toList();
    for (DatapathId from : nearestFirst) {
      for (Link link : next(from)) {
        if (losers.contains(link.to().switchId()) || !now.linksFrom(from).contains(link)) {
          losers.add(from);
        }
      }
    }
    return losers;
  }
}
