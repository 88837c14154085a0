package dev.holdfast.verifier.walk;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.verifier.pipeline.Datapath;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A network and the rules on its switches, ready for packets to be walked through it. It is
 * immutable, and any number of threads may share it.
 *
 * <p>Hosts, switches and links are known by their indexes in {@link #hosts}, {@link #switches} and
 * {@link #links}.
 */
public final class NetworkModel {
  private final Network network;
  private final List<Link> links;
  private final Map<DatapathId, Integer> switchIndexes = new HashMap<>();
  private final Datapath[] datapaths;
  private final int[][] portNumbers;
  private final Jack[][] jacks;
  private final Jack[] hostJacks;
  private final long[] hostAddresses;

  /** For each switch, its links and the switches at their far ends. */
  final int[][] linksAt;

  final int[][] neighbours;

  public NetworkModel(Network network, Function<DatapathId, Datapath> rules) {
    this.network = network;
    List<Switch> switches = network.topology().switches();
    switches.forEach(each -> switchIndexes.put(each.id(), switchIndexes.size()));
    links = network.topology().undirectedLinks();
    datapaths = switches.stream().map(each -> rules.apply(each.id())).toArray(Datapath[]::new);
    jacks = switches.stream().map(this::jacksOf).toArray(Jack[][]::new);
    portNumbers = project(jack -> true, jack -> jack.id.number());
    for (int i = 0; i < links.size(); i++) {
      Jack from = jack(links.get(i).from());
      Jack to = jack(links.get(i).to());
      from.peer = to;
      to.peer = from;
      from.link = i;
      to.link = i;
    }
    linksAt = project(jack -> jack.peer != null, jack -> jack.link);
    neighbours = project(jack -> jack.peer != null, jack -> requireNonNull(jack.peer).switchIndex);
    hostJacks = network.hosts().stream().map(host -> jack(host.location())).toArray(Jack[]::new);
    hostAddresses = network.hosts().stream().mapToLong(host -> host.mac().value()).toArray();
    for (int host = 0; host < hostJacks.length; host++) {
      hostJacks[host].hosts.set(host);
    }
  }

  /** A port that a link or host is on counts as there and up, even if the switch omits it. */
  private Jack[] jacksOf(Switch owner) {
    int index = indexOf(owner.id());
    Map<Integer, Jack> found = new TreeMap<>();
    for (Port port : owner.ports()) {
      PortId id = new PortId(owner.id(), port.number());
      found.put(port.number(), new Jack(index, id, port.up(), port.role() == Port.Role.FABRIC));
    }
    Stream.concat(
            network.topology().linksFrom(owner.id()).stream().map(Link::from),
            network.hosts().stream().map(Host::location))
        .filter(id -> id.switchId().equals(owner.id()))
        .forEach(id -> found.putIfAbsent(id.number(), new Jack(index, id, true, false)));
    return found.values().toArray(Jack[]::new);
  }

  private int[][] project(Predicate<Jack> wanted, ToIntFunction<Jack> value) {
    return Arrays.stream(jacks)
        .map(own -> Arrays.stream(own).filter(wanted).mapToInt(value).toArray())
        .toArray(int[][]::new);
  }

  public Network network() {
    return network;
  }

  public List<Host> hosts() {
    return network.hosts();
  }

  public List<Switch> switches() {
    return network.topology().switches();
  }

  /** Returns each link once. */
  public List<Link> links() {
    return links;
  }

  /** Returns the ports that led to another switch and no longer do. */
  public List<PortId> deadEnds() {
    return Arrays.stream(jacks)
        .flatMap(Arrays::stream)
        .filter(Jack::hasLostItsLink)
        .map(jack -> jack.id)
        .toList();
  }

  public Datapath datapath(int switchIndex) {
    return datapaths[switchIndex];
  }

  public int indexOf(DatapathId id) {
    Integer index = switchIndexes.get(id);
    if (index == null) {
      throw new IllegalArgumentException("there is no switch " + id);
    }
    return index;
  }

  /** Returns the index of the host's switch. */
  public int switchOf(int host) {
    return hostJacks[host].switchIndex;
  }

  /** Returns whether the host's port is up. */
  public boolean isPluggedIn(int host) {
    return hostJacks[host].up;
  }

  /** Returns whether two hosts are behind one port, so that no switch carries their packets. */
  public boolean sharePort(int host, int other) {
    return hostJacks[host].hosts.get(other);
  }

  /** Returns the index of the host with this MAC address, or a negative number. */
  int hostIndex(long address) {
    return Arrays.binarySearch(hostAddresses, address);
  }

  Jack jackOf(int host) {
    return hostJacks[host];
  }

  int[] portNumbers(int switchIndex) {
    return portNumbers[switchIndex];
  }

  @Nullable Jack jack(int switchIndex, int port) {
    int at = Arrays.binarySearch(portNumbers[switchIndex], port);
    return at < 0 ? null : jacks[switchIndex][at];
  }

  private Jack jack(PortId id) {
    return requireNonNull(jack(indexOf(id.switchId()), id.number()));
  }
}
