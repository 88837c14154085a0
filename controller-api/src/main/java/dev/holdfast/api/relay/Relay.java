package dev.holdfast.api.relay;

import dev.holdfast.api.app.Needs;
import dev.holdfast.api.flows.OutputRewriter;
import java.util.concurrent.CompletableFuture;

/** Lets other, unmodified controllers drive the switches. It takes {@link Needs#withRelay}. */
public interface Relay {
  /**
   * Has every switch appear to the guest's controller, on a connection of its own, as a switch that
   * speaks OpenFlow 1.3 and 1.0 and consists of the guest's share. Either side may come and go; the
   * guest's rules stay meanwhile. They pass through the {@link OutputRewriter} in force.
   *
   * <p>When the app stops, the connections close and the guest's entries are removed, unless a
   * reload brings an equal guest back: that one carries on where this one was.
   *
   * @return completes when the guest's entries on the connected switches follow this shim
   * @throws IllegalArgumentException if the share overlaps that of another guest
   */
  CompletableFuture<Void> connect(Guest guest, Shim shim);
}
