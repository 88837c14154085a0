package dev.holdfast.apps.fortify;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.topology.PortId;
import java.time.Duration;
import java.util.function.Predicate;

/**
 * FORTIFY between the switches and an unmodified controller. The relay gives that controller the
 * whole of every switch, and passes its entries through the rewriter that protects apps' entries.
 */
final class ShimMode {
  private ShimMode() {}

  /**
   * Hands the switches to the controller.
   *
   * @param isProtected says, on any thread, whether a port has a backup; the failure of any other
   *     stops traffic, so the controller hears of it at once
   */
  static void start(
      AppContext context,
      Endpoint controller,
      Duration holdPortDown,
      Predicate<PortId> isProtected) {
    context
        .rules()
        .relay(
            new Guest("the controller", controller, Share.WHOLE),
            new Shim() {
              @Override
              public Duration holdBack(PortId port) {
                return isProtected.test(port) ? holdPortDown : Duration.ZERO;
              }
            });
  }
}
