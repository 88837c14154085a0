package dev.holdfast.apps.classrecovery;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import java.util.OptionalInt;

/**
 * Traffic that takes one route.
 *
 * @param match what tells it, on any switch, from the other flows of its class
 * @param exitPort the destination's port; empty for an aggregate, which has many destinations
 */
record Flow(
    ServiceClass serviceClass,
    Match match,
    DatapathId ingress,
    DatapathId egress,
    OptionalInt exitPort) {

  /** Returns whether the flow stays on one switch, and so needs no path. */
  boolean isLocal() {
    return ingress.equals(egress);
  }
}
