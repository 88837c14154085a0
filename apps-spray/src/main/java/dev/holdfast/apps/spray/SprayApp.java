package dev.holdfast.apps.spray;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;

/** Spreads unicast traffic over all equal-cost paths, by flow or by packet. */
public final class SprayApp implements App<SpraySettings> {
  @Override
  public String name() {
    return "spray";
  }

  @Override
  public Class<SpraySettings> settingsType() {
    return SpraySettings.class;
  }

  @Override
  public Needs needs(SpraySettings settings) {
    // The agent, and not the switch, has the last word on a port, so no rewriting could protect it.
    return settings.spraysPackets()
        ? Needs.remainingTraffic().withTags().withOwnProtection().withOnePlanner()
        : Needs.remainingTraffic();
  }

  @Override
  public void start(AppContext context, SpraySettings settings) {
    Briefings briefings = new Briefings(context, settings.red());
    Sprayer sprayer = new Sprayer(context, settings, briefings);
    context
        .packets()
        .onPacket(
            arrival -> {
              if (arrival.packet().source().equals(Briefings.SOURCE)) {
                briefings.escaped(arrival.port());
              } else {
                context.packets().deliver(arrival);
              }
            });
    context.onChange(sprayer::update);
    context.every(Briefings.PERIOD, briefings::repeat);
    context.report(sprayer::report);
  }
}
