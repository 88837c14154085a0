package dev.holdfast.apps.spider;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.codec.match.Match;
import java.util.List;

/** SPIDER: the switches detect failures and reroute round them, with no word to the controller. */
public final class SpiderApp implements App<SpiderSettings> {
  @Override
  public String name() {
    return "spider";
  }

  @Override
  public Class<SpiderSettings> settingsType() {
    return SpiderSettings.class;
  }

  @Override
  public Needs needs(SpiderSettings settings) {
    return Needs.traffic(List.of(Match.ANY))
        .withTags()
        .withOwnProtection()
        .withOnePlanner()
        .withSolicitations();
  }

  @Override
  public void start(AppContext context, SpiderSettings settings) {
    Detection detection = new Detection(context, settings);
    Deployment deployment = new Deployment(context, settings, detection);
    context.onChange(deployment::update);
    context.report(deployment::status);
    context.packets().onPacket(arrival -> handle(arrival, context, detection));
    if (!context.isOffline()) {
      context.every(Detection.POLL, deployment::poll);
      context.onStop(detection::stop);
    }
  }

  private static void handle(Arrival arrival, AppContext context, Detection detection) {
    if (arrival.packet().source().equals(AgentMessage.SOURCE)) {
      AgentMessage.read(arrival.packet())
          .ifPresent(report -> context.execute(() -> detection.reported(arrival.port(), report)));
    } else if (arrival.table() == Table.ROUTE.in(context.pipeline())) {
      // Its route is not there yet. What misses in the first table may be tagged, or a copy.
      context.packets().deliver(arrival);
    }
  }
}
