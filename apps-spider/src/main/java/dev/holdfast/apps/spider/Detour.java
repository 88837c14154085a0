package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Link;
import java.util.List;

/**
 * The way round one failure. Places on a primary path count from 0, and hop {@code i} is the link
 * from switch {@code i} to the next. A switch cannot tell a dead link from a dead neighbour, so one
 * detour serves for both.
 *
 * @param hop the hop that has failed
 * @param redirect the switch at which the detour leaves the primary path
 * @param rejoin the switch at which it returns
 */
record Detour(int hop, int redirect, int rejoin, List<Link> links) {
  /** Returns whether packets must bounce back from the failure to reach the detour. */
  boolean isRemote() {
    return redirect < hop;
  }

  /** Returns whether it also avoids the switch at the far end of the hop. */
  boolean avoidsSwitch() {
    return rejoin > hop + 1;
  }

  int firstPort() {
    return links.get(0).from().number();
  }
}
