package dev.holdfast.api.topology;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** The topology and its hosts at one moment. Every host is on a switch of the topology. */
public final class Network {
  public static final Network EMPTY = new Network(Topology.EMPTY, List.of());

  private final Topology topology;
  private final List<Host> hosts;
  private final ImmutableMap<MacAddress, Host> byAddress;

  public Network(Topology topology, Collection<Host> hosts) {
    this.topology = topology;
    this.hosts = ImmutableList.sortedCopyOf(Comparator.comparing(Host::mac), hosts);
    byAddress = Maps.uniqueIndex(this.hosts, Host::mac);
  }

  private Network(Topology topology, Network other) {
    this.topology = topology;
    hosts = other.hosts;
    byAddress = other.byAddress;
  }

  /** Returns the same hosts on another topology, which must still have their switches. */
  public Network with(Topology changed) {
    return new Network(changed, this);
  }

  public Topology topology() {
    return topology;
  }

  /** Returns the hosts in order of MAC address. */
  public List<Host> hosts() {
    return hosts;
  }

  public Optional<Host> host(MacAddress mac) {
    return Optional.ofNullable(byAddress.get(mac));
  }

  /** Finds the first host that has sent from the address. This searches all hosts. */
  public Optional<Host> host(IpAddress address) {
    return hosts().stream().filter(host -> host.addresses().contains(address)).findFirst();
  }
}
