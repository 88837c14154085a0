package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The network as it would be with nothing broken. What fails vanishes from the controller's
 * snapshots, but must stay in the plan, or every failure would change the rules that are handling
 * it. Things are forgotten only on evidence that they were removed.
 */
final class KnownNetwork {
  private Network known = Network.EMPTY;
  private Network previous = Network.EMPTY;

  /** Takes in a snapshot, and returns it with all that has merely failed put back. */
  Network update(Network now) {
    Topology topology = now.topology();
    Map<DatapathId, Switch> switches = new HashMap<>();
    known.topology().switches().forEach(each -> switches.put(each.id(), each));
    topology.switches().forEach(each -> switches.put(each.id(), each));

    List<Link> links = new ArrayList<>(topology.links());
    for (Link link : known.topology().links()) {
      if (awaitsLink(link.from(), topology) && awaitsLink(link.to(), topology)) {
        links.add(link);
      }
    }

    Set<PortId> taken = new HashSet<>();
    now.hosts().forEach(host -> taken.add(host.location()));
    links.forEach(link -> taken.add(link.from()));
    List<Host> hosts = new ArrayList<>(now.hosts());
    for (Host host : known.hosts()) {
      if (now.host(host.mac()).isEmpty()
          && !taken.contains(host.location())
          && isCutOff(host, now)) {
        hosts.add(withoutReusedAddresses(host, now));
      }
    }
    previous = now;
    known = new Network(Topology.of(switches.values(), links), hosts);
    return known;
  }

  private static boolean awaitsLink(PortId end, Topology topology) {
    return topology.find(end.switchId()).isEmpty()
        || (topology.linkFrom(end).isEmpty()
            && topology.port(end).filter(port -> port.role() != Port.Role.EDGE).isPresent());
  }

  /** A host that went with its port or switch is kept, also while they come back without it. */
  private boolean isCutOff(Host host, Network now) {
    Topology topology = now.topology();
    boolean wasAway = previous.host(host.mac()).isEmpty();
    return topology.find(host.location().switchId()).isEmpty()
        || topology.port(host.location()).filter(port -> wasAway || !port.up()).isPresent();
  }

  private static Host withoutReusedAddresses(Host host, Network now) {
    return new Host(
        host.mac(),
        host.location(),
        host.addresses().stream().filter(address -> now.host(address).isEmpty()).toList());
  }
}
