package dev.holdfast.daemon.http;

import com.google.common.collect.Sets;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.daemon.events.Event;
import dev.holdfast.daemon.events.Inventory;
import dev.holdfast.verifier.walk.Names;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes links out of service, and puts them back. Each answer waits for the switches. */
final class DrainRoutes {
  private static final Logger LOG = LoggerFactory.getLogger(DrainRoutes.class);

  private final Api.Parts parts;

  DrainRoutes(Api.Parts parts) {
    this.parts = parts;
  }

  void addTo(Routes routes) {
    routes.json(HandlerType.PUT, "/links/{link}/drain", request -> set(request, true));
    routes.json(HandlerType.DELETE, "/links/{link}/drain", request -> set(request, false));
  }

  /** One at a time, or two requests could each take one of the last two paths. */
  private synchronized LinkView set(Context request, boolean drained) throws IOException {
    Inventory.View view = parts.inventory().view();
    Link link =
        ApiException.reading(
            "link", () -> Names.link(view.known(), request.pathParam("link")).undirected());
    String name = view.known().name(link);
    if (view.drained().contains(link) != drained) {
      if (drained) {
        checkSafe(view, link, name);
      }
      parts.overrides().setDrained(link, drained);
      String message =
          "Link " + name + (drained ? " is taken out of service" : " is back in service");
      LOG.info("{}", message);
      parts
          .events()
          .add(drained ? Event.Type.LINK_DRAINED : Event.Type.LINK_UNDRAINED, name, message);
    }
    if (!parts.controller().operations().whenQuiet().join()) {
      throw new ApiException(
          HttpStatus.SERVICE_UNAVAILABLE,
          "the change is made, but the switches have not confirmed it yet; repeat the request");
    }
    return LinkView.of(link, parts.inventory().view(), parts.controller().counters());
  }

  private void checkSafe(Inventory.View view, Link link, String name) {
    parts.refuseInCluster("draining links");
    if (parts.controller().apps().layout().relays()) {
      throw new ApiException(
          HttpStatus.CONFLICT,
          "another controller routes this network, and would go on using " + name);
    }
    Topology rest = view.working().without(Sets.union(view.drained(), Set.of(link)));
    if (view.state(link) == Inventory.LinkState.UP
        && !rest.connects(link.from().switchId(), link.to().switchId())) {
      throw new ApiException(HttpStatus.CONFLICT, "no other path joins the ends of " + name);
    }
    for (Switch each : view.working().switches()) {
      if (!parts.controller().isConnected(each.id())) {
        throw new ApiException(
            HttpStatus.CONFLICT,
            "switch " + each.name() + " is not connected, so its rules cannot be changed");
      }
    }
  }
}
