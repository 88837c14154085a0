package dev.holdfast.apps.spider;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.Lists;
import dev.holdfast.api.settings.SwitchName;
import java.util.List;

/**
 * A pair of hosts that the configuration lists, with any paths that the user chose for it.
 *
 * @param primary the switches from one host's to the other's; empty leaves it to the planner
 * @param detours each leaves the primary path at its first switch and rejoins it at its last
 */
public record Demand(
    HostName from, HostName to, List<SwitchName> primary, List<List<SwitchName>> detours) {

  /** Checks all that can be checked without a topology. */
  public Demand {
    checkArgument(!from.equals(to), "a demand needs two hosts, but both are %s", from);
    checkArgument(
        detours.isEmpty() || !primary.isEmpty(), "detours need the primary path that they protect");
    GivenPaths.checkShape(primary, detours);
  }

  Demand reversed() {
    return new Demand(
        to, from, Lists.reverse(primary), detours.stream().map(Lists::reverse).toList());
  }

  @Override
  public String toString() {
    return from + " > " + to;
  }
}
