package dev.holdfast.apps.forwarding;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;

/** Carries unicast traffic on shortest paths, with one rule for each destination. */
public final class ForwardingApp implements App<ForwardingApp.Settings> {
  /**
   * The app's settings.
   *
   * @param proactiveLimit while hosts times switches is at most this, every switch has a rule for
   *     every host; above it, only the paths that carry traffic have
   */
  public record Settings(@Default("50000") @Range(min = "0") long proactiveLimit) {}

  @Override
  public String name() {
    return "forwarding";
  }

  @Override
  public Class<Settings> settingsType() {
    return Settings.class;
  }

  @Override
  public void start(AppContext context, Settings settings) {
    Routes routes =
        new Routes(context, context.isOffline() ? Long.MAX_VALUE : settings.proactiveLimit());
    context.onChange(routes::update);
    context.onMigration(routes);
    context
        .packets()
        .onPacket(
            arrival -> {
              context.packets().deliver(arrival);
              routes.demand(arrival.port().switchId(), arrival.packet().destination());
            });
  }
}
