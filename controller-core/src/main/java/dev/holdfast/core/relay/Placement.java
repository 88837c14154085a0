package dev.holdfast.core.relay;

import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Shim;

/** A guest, with the run of the app that asked for it and that app's shim. */
record Placement(Object owner, String appName, Guest guest, Shim shim) {}
