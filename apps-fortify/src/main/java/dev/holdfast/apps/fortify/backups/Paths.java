package dev.holdfast.apps.fortify.backups;

import com.google.common.collect.Lists;
import dev.holdfast.api.topology.Link;
import dev.holdfast.codec.address.DatapathId;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Facts about paths, which are lists of links. */
public final class Paths {
  private Paths() {}

  /** Returns the path as it is travelled from its other end. */
  public static List<Link> reversed(List<Link> path) {
    return Lists.reverse(path).stream().map(Link::reversed).toList();
  }

  static boolean endsAt(Link link, DatapathId id) {
    return link.from().switchId().equals(id) || link.to().switchId().equals(id);
  }

  /** Returns whether the path joins the link's switches by real links, none twice or barred. */
  static boolean bypasses(List<Link> path, Link link, Set<Link> real, Set<Link> barred) {
    Set<Link> crossed = new HashSet<>();
    DatapathId at = link.from().switchId();
    for (Link hop : path) {
      if (!hop.from().switchId().equals(at)
          || !real.contains(hop)
          || barred.contains(hop.undirected())
          || !crossed.add(hop.undirected())) {
        return false;
      }
      at = hop.to().switchId();
    }
    return !path.isEmpty() && at.equals(link.to().switchId());
  }
}
