package dev.holdfast.apps.fortify.backups;

import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Applies a policy to one topology: the constraints first, and then the strategy. */
public final class BackupPlanner {
  private static final Logger LOG = LoggerFactory.getLogger(BackupPlanner.class);

  /**
   * A link's backups, best first.
   *
   * @param missesInclusion whether no path was found through all that was to be included
   */
  public record Backups(List<List<Link>> paths, boolean missesInclusion) {}

  private final BackupPolicy policy;
  private final Topology topology;
  private final Set<Link> real;
  private final Supplier<BackupStrategy.Chooser> chooser;
  private final Supplier<Waypoints> waypoints;
  private final Map<Link, Constraints> constraints = new HashMap<>();
  private final Map<Place, Optional<DatapathId>> switches = new HashMap<>();
  private final Map<Place, List<Link>> links = new HashMap<>();

  /**
   * Prepares to plan.
   *
   * @param topology what backups may cross
   * @param known the links that may be asked about, dead ones too, each as {@link Link#undirected}
   */
  public BackupPlanner(BackupPolicy policy, Topology topology, Collection<Link> known) {
    this.policy = policy;
    this.topology = topology;
    real = new HashSet<>(topology.links());
    chooser = Suppliers.memoize(() -> policy.strategy().on(topology));
    waypoints = Suppliers.memoize(() -> new Waypoints(topology));
    policy
        .byLink()
        .forEach(
            (place, own) -> {
              for (Link link : place.asLinks(topology, known)) {
                constraints.put(link, constraintsOf(link).and(own));
              }
            });
  }

  /** Plans the backups of a link, which is given as {@link Link#undirected}. */
  public Backups plan(Link link) {
    Constraints applying = constraintsOf(link);
    Set<Link> barred = barred(link, applying.avoid());
    List<List<Link>> paths = new ArrayList<>();
    if (!applying.include().isEmpty()) {
      waypoints.get().route(link, stops(link, applying.include()), barred).ifPresent(paths::add);
    }
    boolean missesInclusion = paths.isEmpty() && !applying.include().isEmpty();
    int wanted = policy.resilience() - paths.size();
    if (wanted > 0) {
      ask(new BackupStrategy.Request(link, wanted, barred, List.copyOf(paths))).stream()
          .filter(path -> isSound(path, link, barred))
          .limit(wanted)
          .forEach(path -> paths.add(List.copyOf(path)));
    }
    return new Backups(List.copyOf(paths), missesInclusion);
  }

  /** A strategy that fails on one link must not cost the others their protection. */
  private List<List<Link>> ask(BackupStrategy.Request request) {
    try {
      return List.copyOf(chooser.get().choose(request));
    } catch (RuntimeException e) {
      LOG.error("{} failed on {}", policy.strategy().name(), topology.name(request.link()), e);
      return List.of();
    }
  }

  private boolean isSound(List<Link> path, Link link, Set<Link> barred) {
    boolean sound = Paths.bypasses(path, link, real, barred);
    if (!sound) {
      LOG.error(
          "{} chose {}, which is no way round {}",
          policy.strategy().name(),
          Lists.transform(path, topology::name),
          topology.name(link));
    }
    return sound;
  }

  private Constraints constraintsOf(Link link) {
    return constraints.getOrDefault(link, policy.general());
  }

  private Set<Link> barred(Link link, List<Place> avoid) {
    Set<Link> barred = new HashSet<>(List.of(link));
    for (Place place : avoid) {
      Optional<DatapathId> id = switchAt(place);
      if (id.isEmpty() || !Paths.endsAt(link, id.get())) {
        id.map(topology::linksFrom)
            .orElseGet(() -> linksAt(place))
            .forEach(each -> barred.add(each.undirected()));
      }
    }
    return Collections.unmodifiableSet(barred);
  }

  private List<List<Waypoints.Stop>> stops(Link link, List<Place> include) {
    List<List<Waypoints.Stop>> stops = new ArrayList<>();
    for (Place place : include) {
      Optional<DatapathId> id = switchAt(place);
      if (id.isPresent()) {
        stops.add(List.of(new Waypoints.Stop(id.get(), List.of())));
      } else if (place.asLinks(topology, List.of(link)).isEmpty()) {
        stops.add(
            linksAt(place).stream()
                .map(each -> new Waypoints.Stop(each.from().switchId(), List.of(each)))
                .toList());
      }
    }
    return stops;
  }

  private Optional<DatapathId> switchAt(Place place) {
    return switches.computeIfAbsent(place, each -> each.asSwitch(topology));
  }

  private List<Link> linksAt(Place place) {
    return links.computeIfAbsent(place, each -> each.asLinks(topology, topology.links()));
  }
}
