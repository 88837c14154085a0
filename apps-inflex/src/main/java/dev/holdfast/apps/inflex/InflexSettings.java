package dev.holdfast.apps.inflex;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.PortName;
import dev.holdfast.api.settings.Range;
import dev.holdfast.codec.address.IpAddress;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The app's settings, which {@code docs/apps/inflex.md} describes.
 *
 * @param planes how many planes to compute, plane 0 included
 * @param prefixes the destinations that computed planes above 0 cover; all if there are none
 * @param external ports that lead out of the domain, besides the routes' egresses
 * @param floodThreshold requests a second on one switch, above which it gets rules for prefixes
 */
public record InflexSettings(
    @Default("4") @Range(min = "1", max = "16") int planes,
    List<Prefix> prefixes,
    List<PortName> external,
    List<Route> routes,
    Policy policy,
    @Default("healthy") String selector,
    Optional<Path> selectorJar,
    @Default("100") @Range(min = "1", max = "10000") int floodThreshold) {
  public InflexSettings {
    prefixes = List.copyOf(prefixes);
    external = List.copyOf(external);
    routes = List.copyOf(routes);
    Set<Map.Entry<Integer, Prefix>> seen = new HashSet<>();
    for (Route route : routes) {
      checkArgument(
          seen.add(Map.entry(route.plane(), route.prefix())),
          "plane %s has two routes for %s",
          route.plane(),
          route.prefix());
    }
    Selectors.checkExists(selector, selectorJar);
  }

  boolean covers(IpAddress destination) {
    return prefixes.isEmpty() || prefixes.stream().anyMatch(each -> each.contains(destination));
  }

  /** Returns every prefix that the settings name. */
  Stream<Prefix> namedPrefixes() {
    return Stream.concat(prefixes.stream(), routes.stream().map(Route::prefix)).distinct();
  }
}
