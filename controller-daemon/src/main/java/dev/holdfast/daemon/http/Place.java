package dev.holdfast.daemon.http;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;

/** A port, as the API shows it. */
record Place(@JsonProperty("switch") DatapathId switchId, String switchName, long port) {
  static Place of(Topology topology, PortId port) {
    return new Place(
        port.switchId(), topology.name(port.switchId()), Integer.toUnsignedLong(port.number()));
  }
}
