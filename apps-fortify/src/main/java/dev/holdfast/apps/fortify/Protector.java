package dev.holdfast.apps.fortify;

import com.google.common.collect.Sets;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.fortify.backups.BackupPlanner;
import dev.holdfast.apps.fortify.backups.BackupPolicy;
import dev.holdfast.apps.fortify.backups.Paths;
import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which links' backups to plan again as the topology changes. */
final class Protector {
  /** How long a restart waits for switches. Open vSwitch's longest back-off is 8 s. */
  private static final Duration RECONNECTION = Duration.ofSeconds(10);

  private final AppContext context;
  private final BackupPolicy policy;
  private final Duration bfdInterval;
  private final KnownLinks links;
  private final InstalledTunnels tunnels;
  private final Inheritance inheritance;
  private final Set<DatapathId> seen = new HashSet<>();
  private final Set<Link> missingInclusions = new HashSet<>();

  /** The links that were usable when every link was last planned, less those lost since. */
  private final Set<Link> plannedOver = new HashSet<>();

  private Topology topology = Topology.EMPTY;
  private @Nullable Cancellable reconnection;
  private boolean refreshQueued;

  Protector(AppContext context, FortifySettings settings, TunnelRules planner) {
    this.context = context;
    policy = settings.policy();
    bfdInterval = settings.bfdInterval();
    links = new KnownLinks(context, settings, this::refreshSoon);
    tunnels = new InstalledTunnels(context, planner, this::isUp);
    inheritance = new Inheritance(context.rules(), planner);
  }

  KnownLinks links() {
    return links;
  }

  InstalledTunnels tunnels() {
    return tunnels;
  }

  boolean missesInclusion(Link link) {
    return missingInclusions.contains(link);
  }

  /** Holds the rules that new switches bring. Call it before anything is installed on them. */
  void inherit(Topology changed) {
    for (Switch each : changed.switches()) {
      // A switch that comes after we gave up on it has rules whose tags may have been reused.
      if (seen.add(each.id()) && !hasKnownLink(each.id())) {
        inheritance.hold(each.id());
      }
    }
  }

  void update(Topology changed) {
    topology = changed;
    if (!inheritance.isEmpty() && inheritance.isWithin(seen)) {
      adopt();
    } else if (!inheritance.isEmpty() && reconnection == null) {
      reconnection = context.after(RECONNECTION, this::adopt);
    } else {
      refresh();
    }
  }

  private void adopt() {
    if (reconnection != null) {
      reconnection.cancel();
      reconnection = null;
    }
    for (Protection found : inheritance.read()) {
      links.inherit(found.link());
      tunnels.adopt(found);
    }
    inheritance.release();
    refresh();
  }

  /** Links that fail together, as a dead switch's do, are planned round together. */
  private void refreshSoon() {
    if (!refreshQueued) {
      refreshQueued = true;
      context.execute(
          () -> {
            refreshQueued = false;
            refresh();
          });
    }
  }

  private void refresh() {
    if (!inheritance.isEmpty()) {
      return;
    }
    links.update(topology);
    Set<Link> known = links.states().keySet();
    missingInclusions.retainAll(known);
    tunnels.links().stream()
        .filter(link -> !known.contains(link.undirected()))
        .toList()
        .forEach(tunnels::remove);
    List<Link> stale = staleLinks();
    if (!stale.isEmpty()) {
      BackupPlanner planner = new BackupPlanner(policy, links.usable(), known);
      stale.forEach(link -> plan(link, planner.plan(link)));
    }
    if (!bfdInterval.isZero()) {
      context.ovsdb().runBfd(List.copyOf(known), bfdInterval);
    }
  }

  /** A new link may improve any backup. A lost one matters only to the backups that cross it. */
  private List<Link> staleLinks() {
    Set<Link> known = links.states().keySet();
    if (links.states().containsValue(KnownLinks.State.INHERITED)) {
      // The earlier run may have planned round a link that is still missing, or not yet.
      return known.stream().filter(this::isBare).toList();
    }
    Set<Link> usable = known.stream().filter(links::isUsable).collect(Collectors.toSet());
    Set<Link> lost = Set.copyOf(Sets.difference(plannedOver, usable));
    plannedOver.removeAll(lost);
    if (plannedOver.addAll(usable)) {
      return List.copyOf(known);
    }
    return lost.isEmpty()
        ? List.of()
        : known.stream().filter(link -> tunnels.lacksTags(link) || crosses(link, lost)).toList();
  }

  private void plan(Link link, BackupPlanner.Backups backups) {
    if (backups.missesInclusion()) {
      missingInclusions.add(link);
    } else {
      missingInclusions.remove(link);
    }
    protect(link, backups.paths());
    protect(link.reversed(), backups.paths().stream().map(Paths::reversed).toList());
  }

  /** While there is room, a broken backup stays as the last: it works again when its link does. */
  private void protect(Link link, List<List<Link>> paths) {
    Stream<List<Link>> broken =
        tunnels.paths(link).stream()
            .filter(path -> !path.stream().allMatch(links::isUsable))
            .filter(
                path ->
                    path.stream().allMatch(hop -> links.states().containsKey(hop.undirected())));
    tunnels.set(link, Stream.concat(paths.stream(), broken).limit(policy.resilience()).toList());
  }

  private boolean crosses(Link link, Set<Link> lost) {
    return Stream.of(link, link.reversed())
        .flatMap(direction -> tunnels.paths(direction).stream())
        .flatMap(List::stream)
        .anyMatch(hop -> lost.contains(hop.undirected()));
  }

  private boolean isBare(Link link) {
    return tunnels.paths(link).isEmpty() || tunnels.paths(link.reversed()).isEmpty();
  }

  private boolean isUp(Link link) {
    return links.states().get(link.undirected()) == KnownLinks.State.UP;
  }

  private boolean hasKnownLink(DatapathId id) {
    return links.states().keySet().stream()
        .anyMatch(link -> link.from().switchId().equals(id) || link.to().switchId().equals(id));
  }
}
