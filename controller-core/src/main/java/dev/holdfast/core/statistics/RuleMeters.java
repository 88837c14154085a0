package dev.holdfast.core.statistics;

import com.google.common.collect.Maps;
import dev.holdfast.api.statistics.Traffic;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.rule.Rule;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One reader's meters for the rules of each switch. Rules that have gone are forgotten. */
public final class RuleMeters {
  private final Map<DatapathId, Map<Rule.Id, TrafficMeter>> switches = new HashMap<>();

  /** Takes a reading of all the reader's rules on the switch. */
  public Map<Rule.Id, Traffic> read(DatapathId switchId, List<FlowStats> rules, long nanos) {
    Map<Rule.Id, TrafficMeter> known = switches.getOrDefault(switchId, Map.of());
    Map<Rule.Id, TrafficMeter> meters = new HashMap<>();
    for (FlowStats stats : rules) {
      TrafficMeter meter = known.get(stats.rule().id());
      if (meter == null) {
        meter = new TrafficMeter();
        meter.read(0, 0, nanos - stats.age().toNanos());
      }
      meter.read(stats.packets(), stats.bytes(), nanos);
      meters.put(stats.rule().id(), meter);
    }
    switches.compute(switchId, (id, old) -> meters.isEmpty() ? null : meters);
    return Map.copyOf(Maps.transformValues(meters, TrafficMeter::traffic));
  }
}
