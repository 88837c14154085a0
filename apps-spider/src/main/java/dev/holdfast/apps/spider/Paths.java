package dev.holdfast.apps.spider;

import dev.holdfast.api.topology.Link;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A primary path between two switches, and its detours in order of hop. A hop may have none. */
record Paths(List<Link> primary, List<Detour> detours) {
  Optional<Detour> detour(int hop) {
    return detours.stream().filter(detour -> detour.hop() == hop).findFirst();
  }

  /** Returns whether the switches deliver by themselves when only the given links work. */
  boolean deliversOver(Set<Link> working) {
    int at = 0;
    while (at < primary.size()) {
      if (working.contains(primary.get(at))) {
        at++;
        continue;
      }
      Detour detour = detour(at).orElse(null);
      if (detour == null
          || !working.containsAll(primary.subList(detour.redirect(), at))
          || !working.containsAll(detour.links())) {
        return false;
      }
      at = detour.rejoin();
    }
    return true;
  }
}
