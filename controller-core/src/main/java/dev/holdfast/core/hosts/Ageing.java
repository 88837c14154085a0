package dev.holdfast.core.hosts;

import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.api.topology.Host;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.packet.Solicitations;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.pipeline.ControllerAddresses;
import dev.holdfast.core.pipeline.HostRules;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.core.statistics.RuleMeters;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Forgets hosts and addresses whose rules have counted nothing for the host timeout. A quiet host
 * is asked to answer first, so one that only receives keeps its paths. Network loop only.
 */
public final class Ageing {
  /** The host timeout is cut into this many rounds. */
  public static final int ROUNDS = 4;

  private static final Logger LOG = LoggerFactory.getLogger(Ageing.class);

  private final HostTable hosts;
  private final Counters counters;
  private final BiConsumer<DatapathId, Message> sender;
  private final Loop loop;
  private final RuleMeters meters = new RuleMeters();

  public Ageing(
      HostTable hosts, Counters counters, BiConsumer<DatapathId, Message> sender, Loop loop) {
    this.hosts = hosts;
    this.counters = counters;
    this.sender = sender;
    this.loop = loop;
  }

  public void round(DatapathId switchId) {
    List<HostTable.Entry> entries = hosts.entriesAt(switchId);
    counters
        .rules(switchId, Layout.CORE_SLOT)
        .thenAcceptAsync(
            rules -> {
              Map<Rule.Id, Traffic> traffic = meters.read(switchId, rules, loop.now());
              // A switch that did not answer says nothing about its hosts.
              if (!rules.isEmpty()) {
                entries.forEach(entry -> age(entry, traffic));
              }
            },
            loop);
  }

  private void age(HostTable.Entry entry, Map<Rule.Id, Traffic> traffic) {
    Host host = entry.host;
    entry.idleRounds =
        isUsed(traffic, HostRules.admission(host.mac(), host.location().number()))
            ? 0
            : entry.idleRounds + 1;
    if (entry.idleRounds >= ROUNDS) {
      LOG.info("Host {} has aged out", host.mac());
      hosts.remove(entry);
      return;
    }
    entry.idleRoundsByAddress.replaceAll(
        (address, idle) -> isUsed(traffic, HostRules.address(host.mac(), address)) ? 0 : idle + 1);
    if (entry.idleRoundsByAddress.values().removeIf(idle -> idle > ROUNDS)) {
      hosts.addressesChanged(entry);
    }
    entry.idleRoundsByAddress.forEach(
        (address, idle) -> {
          if (idle >= ROUNDS / 2) {
            Packet question = Solicitations.of(ControllerAddresses.SOLICITOR, host.mac(), address);
            sender.accept(
                host.location().switchId(),
                PacketOut.of(
                    Ports.CONTROLLER, List.of(Action.output(host.location().number())), question));
          }
        });
  }

  private static boolean isUsed(Map<Rule.Id, Traffic> traffic, Rule rule) {
    return traffic.getOrDefault(rule.id(), Traffic.NONE).packetsPerSecond() > 0;
  }
}
