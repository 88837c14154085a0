package dev.holdfast.apps.fortify.backups;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The built-in strategies: as many disjoint paths as there are, with the fewest hops in all. */
record DisjointPaths(String name, boolean sharesSwitches) implements BackupStrategy {
  static final DisjointPaths EDGE = new DisjointPaths("edge-disjoint", true);
  static final DisjointPaths NODE = new DisjointPaths("node-disjoint", false);

  @Override
  public Chooser on(Topology topology) {
    FlowNetwork network = new FlowNetwork(topology, sharesSwitches);
    return request -> {
      Set<Link> barred = new HashSet<>(request.barred());
      for (List<Link> path : request.taken()) {
        barred.addAll(path);
        if (!sharesSwitches) {
          path.stream()
              .map(hop -> hop.to().switchId())
              .filter(id -> !Paths.endsAt(request.link(), id))
              .forEach(id -> barred.addAll(topology.linksFrom(id)));
        }
      }
      Link link = request.link();
      return network.paths(
          link.from().switchId(), link.to().switchId(), request.count(), barred, link);
    };
  }
}
