package dev.holdfast.core.topology;

import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What discovery knows of one switch. */
final class SwitchState {
  final DatapathId id;
  final Map<Integer, PortState> ports = new HashMap<>();
  String name;

  /** Whether the switch is connected and has the rule that returns probes. */
  boolean ready;

  boolean connected = true;

  /** Rounds since the switch last became ready, or since it was lost. */
  int rounds;

  /** The switch as last published; null when something has changed. */
  @Nullable Switch published;

  SwitchState(DatapathId id, String name) {
    this.id = id;
    this.name = name;
  }

  Switch snapshot(NetworkSettings settings) {
    if (published == null) {
      published =
          new Switch(
              id,
              name,
              ports.values().stream()
                  .map(
                      port ->
                          new Port(
                              port.id.number(),
                              port.description.name(),
                              port.isUp(),
                              port.role,
                              settings
                                  .capacity(id, name, port.description)
                                  .orElse(port.description.speed())))
                  .toList());
    }
    return published;
  }
}
