package dev.holdfast.apps.fortify.backups;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * All that the user has said about backups.
 *
 * @param byLink further constraints for the links that each key names
 */
public record BackupPolicy(
    BackupStrategy strategy, int resilience, Constraints general, Map<Place, Constraints> byLink) {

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
