package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Link;
import dev.holdfast.codec.address.DatapathId;
import java.util.List;

/**
 * Every demand's paths.
 *
 * @param links the links that the plan knows, working or not, in both directions
 * @param carriesAll whether every pair of hosts is meant to have a route, so that a packet without
 *     one is for a host that has yet to be found
 * @param replanned how many routes stand in for one that a failure has defeated
 * @param problems what the configuration asks for that the network does not allow
 */
record Plan(
    List<DatapathId> switches,
    List<Link> links,
    List<Route> routes,
    boolean carriesAll,
    int replanned,
    List<String> problems) {

  /** How much of the plan is protected, counted in hops of primary paths. */
  record Coverage(int demands, int local, int remote, int linkOnly, int unprotected) {
    @Override
    public String toString() {
      return "%d demands with %d local and %d remote detours; %d hops have no detour, and %d have none round the next switch"
          .formatted(demands, local, remote, unprotected, linkOnly);
    }
  }

  Coverage coverage() {
    int local = 0;
    int remote = 0;
    int linkOnly = 0;
    int hops = 0;
    for (Route route : routes) {
      int length = route.paths().primary().size();
      hops += length;
      for (Detour detour : route.paths().detours()) {
        local += detour.isRemote() ? 0 : 1;
        remote += detour.isRemote() ? 1 : 0;
        linkOnly += detour.avoidsSwitch() || detour.hop() == length - 1 ? 0 : 1;
      }
    }
    return new Coverage(routes.size(), local, remote, linkOnly, hops - local - remote);
  }
}
