package dev.holdfast.verifier.walk;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.net.InetAddresses;
import dev.holdfast.api.settings.LinkName;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.IpAddress;
import java.util.List;
import java.util.Optional;

/** Reads and writes the names by which people know hosts, switches and links. */
public final class Names {

  private static final int NUMBERED_HOSTS = 100_000;

  private Names() {}

  /** Names a host {@code hN} if its MAC address is the number N, as in Mininet; else by that. */
  public static String of(Host host) {
    long number = host.mac().value();
    return number < NUMBERED_HOSTS ? "h" + number : host.mac().toString();
  }

  /** Finds a host by {@code hN}, MAC address or IP address. */
  public static Host host(Network network, String name) {
    for (Host host : network.hosts()) {
      if (name.equals(of(host)) || name.equalsIgnoreCase(host.mac().toString())) {
        return host;
      }
    }
    return Optional.of(name)
        .filter(InetAddresses::isInetAddress)
        .flatMap(address -> network.host(IpAddress.parse(address)))
        .orElseThrow(() -> unknown("host", name, network.hosts().stream().map(Names::of).toList()));
  }

  public static Switch switchNamed(Topology topology, String name) {
    return new SwitchName(name)
        .find(topology)
        .orElseThrow(
            () -> unknown("switch", name, topology.switches().stream().map(Switch::name).toList()));
  }

  /** Finds a link by {@code s1-s2}, {@code s1:2-s2:1} or {@code s1:2}, in that direction. */
  public static Link link(Topology topology, String name) {
    List<Link> found = topology.links().stream().filter(new LinkName(name).in(topology)).toList();
    if (found.isEmpty()) {
      throw unknown(
          "working link", name, topology.undirectedLinks().stream().map(topology::name).toList());
    }
    checkArgument(
        found.size() == 1,
        "'%s' could be any of %s: name one with its ports",
        name,
        found.stream().map(topology::name).toList());
    return found.get(0);
  }

  /** Finds a switch or a link, and returns its number as a part of an {@link Outage}. */
  public static int part(NetworkModel model, String name) {
    Topology topology = model.network().topology();
    if (new SwitchName(name).find(topology).isPresent() || !name.matches(".*[-:].*")) {
      return model.links().size() + model.indexOf(switchNamed(topology, name).id());
    }
    return model.links().indexOf(link(topology, name).undirected());
  }

  private static IllegalArgumentException unknown(String what, String name, List<String> known) {
    String some = String.join(", ", known.subList(0, Math.min(6, known.size())));
    return new IllegalArgumentException(
        "there is no %s '%s'%s"
            .formatted(
                what,
                name,
                known.isEmpty() ? "" : "; there are " + some + (known.size() > 6 ? ", ..." : "")));
  }
}
