package dev.holdfast.apps.inflex;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;
import java.util.List;
import java.util.Map;

/** Routes IP over several planes, and moves a flow to another when its host asks. */
public final class InflexApp implements App<InflexSettings> {
  /** What operators see. */
  record Report(
      List<Fabric.Way> planes,
      Map<String, Long> requests,
      Map<String, List<PlaneHealth.Suspect>> suspects) {}

  @Override
  public String name() {
    return "inflex";
  }

  @Override
  public Class<InflexSettings> settingsType() {
    return InflexSettings.class;
  }

  @Override
  public Needs needs(InflexSettings settings) {
    return Needs.traffic(Flows.FAMILIES);
  }

  @Override
  public void start(AppContext context, InflexSettings settings) {
    Fabric fabric = new Fabric(context, settings);
    Requests requests = new Requests(context, settings, fabric::planes);
    context.onChange(
        network -> {
          fabric.update(network);
          requests.retain(network.topology());
        });
    context.packets().onPacket(requests::handle);
    context.report(() -> new Report(fabric.ways(), requests.counts(), requests.suspects()));
  }
}
