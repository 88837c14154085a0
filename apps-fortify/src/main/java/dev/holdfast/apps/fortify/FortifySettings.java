package dev.holdfast.apps.fortify;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.settings.Range;
import dev.holdfast.apps.fortify.backups.BackupPolicy;
import dev.holdfast.apps.fortify.backups.Constraints;
import dev.holdfast.apps.fortify.backups.NamedStrategy;
import dev.holdfast.apps.fortify.backups.Place;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * The app's settings; docs/apps/fortify.md explains each.
 *
 * @param links constraints for single links, beside {@code include} and {@code avoid}
 * @param bfdInterval zero for no BFD
 * @param controller the controller to stand in front of, in place of Holdfast's own apps
 */
public record FortifySettings(
    @Default("2") @Range(min = "1", max = "8") int resilience,
    @Default("edge-disjoint") NamedStrategy backups,
    List<Place> include,
    List<Place> avoid,
    Map<String, Constraints> links,
    @Default("10s") @Range(min = "0s") Duration recomputeAfter,
    @Default("vlan") Encapsulation encapsulation,
    @Range(min = "576", max = "65000") Optional<Integer> hostMtu,
    @Default("100ms") @Range(min = "0s", max = "1m") Duration bfdInterval,
    Optional<Endpoint> controller,
    @Default("0s") @Range(min = "0s") Duration holdPortDown) {

  /** A probe of this size still fits in an OpenFlow message. */
  static final int LARGEST_MTU = 65000;

  /** What marks a packet in a tunnel. */
  public enum Encapsulation {
    VLAN,
    MPLS
  }

  public FortifySettings {
    policy(backups, resilience, new Constraints(include, avoid), links);
    checkArgument(
        bfdInterval.toNanos() % 1_000_000 == 0,
        "bfd-interval must be whole milliseconds, not %s",
        Durations.print(bfdInterval));
    checkArgument(
        holdPortDown.isZero() || controller.isPresent(),
        "hold-port-down needs a controller from which to hold it");
  }

  BackupPolicy policy() {
    return policy(backups, resilience, new Constraints(include, avoid), links);
  }

  private static BackupPolicy policy(
      NamedStrategy named, int resilience, Constraints general, Map<String, Constraints> links) {
    Map<Place, Constraints> byLink = new LinkedHashMap<>();
    new TreeMap<>(links)
        .forEach(
            (name, own) -> {
              checkArgument(name.matches(".+-.+"), "'%s' is not a link such as s1-s2", name);
              byLink.put(Place.parse(name), own);
            });
    return new BackupPolicy(named.strategy(), resilience, general, byLink);
  }
}
