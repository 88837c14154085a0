package dev.holdfast.apps.fortify;

import dev.holdfast.api.topology.Link;
import java.util.List;

/** The tunnels round one direction of a link, in the order in which a packet tries them. */
record Protection(Link link, List<Tunnel> tunnels) {
  List<List<Link>> paths() {
    return tunnels.stream().map(Tunnel::path).toList();
  }
}
