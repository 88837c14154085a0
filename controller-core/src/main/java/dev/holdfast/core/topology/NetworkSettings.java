package dev.holdfast.core.topology;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableMap;
import dev.holdfast.api.settings.Bandwidth;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.connection.PortDescription;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * The configuration's {@code network} section.
 *
 * @param flapHold how long a flapping link is first kept out of use; zero turns damping off
 * @param queuePerPort how many of one port's packets may wait for the network loop
 * @param capacities by {@code SWITCH:PORT} (number or name), {@code SWITCH} or {@code default}
 */
public record NetworkSettings(
    @Default("1s") @Range(min = "20ms", max = "1m") Duration probeInterval,
    @Default("3s") @Range(min = "40ms", max = "10m") Duration linkTimeout,
    @Default("2s") @Range(max = "1m") Duration flapHold,
    @Default("10m") @Range(min = "1s") Duration hostTimeout,
    @Default("1024") @Range(min = "1") int hostsPerPort,
    @Default("512") @Range(min = "1", max = "65536") int queuePerPort,
    @Default("1s") @Range(min = "50ms") Duration statisticsInterval,
    @Default("10s") @Range(min = "100ms") Duration auditInterval,
    Map<String, Bandwidth> capacities) {
  public NetworkSettings {
    checkArgument(
        linkTimeout.compareTo(probeInterval.multipliedBy(2)) >= 0,
        "link-timeout must be at least twice probe-interval");
    capacities = ImmutableMap.copyOf(capacities);
  }

  /** Returns how many rounds of probes may go unanswered. */
  int silentRounds() {
    return rounds(linkTimeout);
  }

  int rounds(Duration time) {
    return (int) ((time.toNanos() - 1) / probeInterval.toNanos() + 1);
  }

  /** Returns the most specific capacity configured for the port. */
  OptionalLong capacity(DatapathId id, String switchName, PortDescription port) {
    Switch named = new Switch(id, switchName, List.of());
    Bandwidth best = capacities.get("default");
    for (Map.Entry<String, Bandwidth> entry : capacities.entrySet()) {
      String key = entry.getKey();
      int colon = key.lastIndexOf(':');
      String suffix = key.substring(colon + 1);
      if (new SwitchName(key).matches(named)) {
        best = entry.getValue();
      } else if (colon > 0
          && (suffix.equals(Ports.name(port.number())) || suffix.equals(port.name()))
          && new SwitchName(key.substring(0, colon)).matches(named)) {
        return OptionalLong.of(entry.getValue().bitsPerSecond());
      }
    }
    return best == null ? OptionalLong.empty() : OptionalLong.of(best.bitsPerSecond());
  }
}
