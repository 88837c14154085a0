package dev.holdfast.core.hosts;

import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.core.loop.RepeatLog;
import dev.holdfast.core.pipeline.HostRules;
import dev.holdfast.core.topology.NetworkSettings;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The hosts and their addresses. Network loop only. */
public final class HostTable {
  private static final Logger LOG = LoggerFactory.getLogger(HostTable.class);
  private static final int MAX_HOSTS = 100_000;

  /** Two hosts with one address, or a loop, must not move a host with every packet. */
  private static final long MOVE_GAP = Duration.ofSeconds(1).toNanos();

  /** One host. Idleness is counted in rounds of {@link Ageing}. */
  static final class Entry {
    Host host;
    OptionalLong movedAt = OptionalLong.empty();
    int idleRounds;
    final Map<IpAddress, Integer> idleRoundsByAddress = new HashMap<>();

    Entry(Host host) {
      this.host = host;
    }
  }

  private final Supplier<NetworkSettings> settings;
  private final Runnable onChange;
  private final Map<MacAddress, Entry> entries = new TreeMap<>();
  private final SetMultimap<DatapathId, Entry> bySwitch = HashMultimap.create();
  private final Counter refused;
  private final SetMultimap<PortId, Entry> byPort = HashMultimap.create();

  public HostTable(Supplier<NetworkSettings> settings, Runnable onChange, MeterRegistry metrics) {
    refused = metrics.counter("holdfast.packets.dropped", "reason", "too-many-hosts");
    this.settings = settings;
    this.onChange = onChange;
  }

  public List<Host> hosts() {
    return entries.values().stream().map(entry -> entry.host).toList();
  }

  public Optional<PortId> location(MacAddress mac) {
    return Optional.ofNullable(entries.get(mac)).map(entry -> entry.host.location());
  }

  /** Returns whether a host was first seen at the port, and is still there. */
  public boolean hasNativeHosts(PortId port) {
    return byPort.get(port).stream().anyMatch(entry -> entry.movedAt.isEmpty());
  }

  /** Takes over a host from an earlier run, unless it has been seen since. */
  public void recall(Host host) {
    if (!entries.containsKey(host.mac())) {
      put(new Entry(new Host(host.mac(), host.location(), List.of())));
      host.addresses().forEach(address -> sawAddress(host.mac(), host.location(), address));
    }
  }

  /** Notes a packet from the host at an edge port. Returns whether the host is now placed there. */
  boolean saw(MacAddress mac, PortId port, String portName, long now) {
    Entry entry = entries.get(mac);
    if (entry != null && entry.host.location().equals(port)) {
      return true;
    }
    if (byPort.get(port).size() >= settings.get().hostsPerPort()
        || (entry == null && entries.size() >= MAX_HOSTS)) {
      refused.increment();
      RepeatLog.warn(
          LOG,
          "No more hosts are learnt at "
              + portName
              + ": the limits are "
              + settings.get().hostsPerPort()
              + " for a port (hosts-per-port) and "
              + MAX_HOSTS
              + " in all");
      return false;
    }
    if (entry == null) {
      LOG.debug("Host {} is at {}", mac, portName);
      put(new Entry(new Host(mac, port, List.of())));
      return true;
    }
    if (entry.movedAt.isPresent() && now - entry.movedAt.getAsLong() < MOVE_GAP) {
      return false;
    }
    LOG.info("Host {} moved to {}", mac, portName);
    remove(entry);
    entry.host = new Host(mac, port, entry.host.addresses());
    entry.movedAt = OptionalLong.of(now);
    entry.idleRounds = 0;
    put(entry);
    return true;
  }

  void sawAddress(MacAddress mac, PortId port, IpAddress address) {
    Entry entry = entries.get(mac);
    if (entry == null || !entry.host.location().equals(port)) {
      return;
    }
    Map<IpAddress, Integer> addresses = entry.idleRoundsByAddress;
    if ((addresses.containsKey(address) || addresses.size() < HostRules.MAX_ADDRESSES)
        && addresses.put(address, 0) == null) {
      addressesChanged(entry);
    }
  }

  /** Forgets the switch's hosts whose ports no longer face hosts. */
  public void retainPorts(DatapathId switchId, Predicate<PortId> facesHosts) {
    for (Entry entry : entriesAt(switchId)) {
      if (!facesHosts.test(entry.host.location())) {
        remove(entry);
      }
    }
  }

  public void clear() {
    List.copyOf(entries.values()).forEach(this::remove);
  }

  /** Returns the switches that have hosts. */
  public Set<DatapathId> switchIds() {
    return bySwitch.keySet();
  }

  List<Entry> entriesAt(DatapathId switchId) {
    return List.copyOf(bySwitch.get(switchId));
  }

  void addressesChanged(Entry entry) {
    entry.host =
        new Host(
            entry.host.mac(),
            entry.host.location(),
            List.copyOf(entry.idleRoundsByAddress.keySet()));
    onChange.run();
  }

  void remove(Entry entry) {
    if (entries.remove(entry.host.mac(), entry)) {
      byPort.remove(entry.host.location(), entry);
      bySwitch.remove(entry.host.location().switchId(), entry);
      onChange.run();
    }
  }

  private void put(Entry entry) {
    entries.put(entry.host.mac(), entry);
    byPort.put(entry.host.location(), entry);
    bySwitch.put(entry.host.location().switchId(), entry);
    onChange.run();
  }
}
