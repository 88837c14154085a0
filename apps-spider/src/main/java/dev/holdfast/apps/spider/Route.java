package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Host;
import dev.holdfast.codec.address.DatapathId;

/** The plan for the traffic from one host to another. */
record Route(Host source, Host destination, Paths paths) {
  /** Returns the switch at a place on the primary path. */
  DatapathId switchAt(int place) {
    return place == 0
        ? source.location().switchId()
        : paths.primary().get(place - 1).to().switchId();
  }

  /** Returns the port by which the primary path leaves a place. */
  int portOnward(int place) {
    return place == paths.primary().size()
        ? destination.location().number()
        : paths.primary().get(place).from().number();
  }

  /** Returns the port by which the primary path enters a place after the first. */
  int portBack(int place) {
    return paths.primary().get(place - 1).to().number();
  }
}
