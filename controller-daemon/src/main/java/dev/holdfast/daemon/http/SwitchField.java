package dev.holdfast.daemon.http;

import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.verifier.walk.Names;

/** Finds the switch that a request's {@code switch} field names. */
final class SwitchField {
  private SwitchField() {}

  static Switch find(Topology topology, SwitchName name) {
    long namesakes =
        topology.switches().stream().filter(each -> each.name().equals(name.text())).count();
    if (namesakes > 1) {
      throw ApiException.badField(
          "switch", namesakes + " bridges are named '" + name + "'; give a datapath id");
    }
    return ApiException.reading("switch", () -> Names.switchNamed(topology, name.text()));
  }
}
