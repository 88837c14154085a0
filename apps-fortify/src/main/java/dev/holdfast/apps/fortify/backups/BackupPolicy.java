package dev.holdfast.apps.fortify.backups;

import com.google.common.collect.Lists;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.stream.Stream;

/**
 * All that the user has said about backups.
 *
 * @param byLink further constraints for the links that each key names
 */
public record BackupPolicy(
    BackupStrategy strategy, int resilience, Constraints general, Map<Place, Constraints> byLink) {

  /** Finds a built-in strategy, or one on the class path. */
  public static BackupStrategy strategyNamed(String name) {
    List<BackupStrategy> all = new ArrayList<>(List.of(DisjointPaths.EDGE, DisjointPaths.NODE));
    ServiceLoader.load(BackupStrategy.class).forEach(all::add);
    return all.stream()
        .filter(strategy -> strategy.name().equals(name))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "no way of choosing backups is called '%s'; there are %s"
                        .formatted(
                            name, String.join(", ", Lists.transform(all, BackupStrategy::name)))));
  }

  /** Returns the places in the settings that name none of the switches and links. */
  public List<Place> unknownPlaces(Topology topology, Collection<Link> links) {
    Stream<Place> constraining =
        Stream.concat(Stream.of(general), byLink.values().stream())
            .flatMap(each -> Stream.concat(each.include().stream(), each.avoid().stream()))
            .filter(place -> place.asSwitch(topology).isEmpty());
    return Stream.concat(constraining, byLink.keySet().stream())
        .filter(place -> place.asLinks(topology, links).isEmpty())
        .distinct()
        .toList();
  }
}
