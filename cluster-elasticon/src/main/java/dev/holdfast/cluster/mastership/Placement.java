package dev.holdfast.cluster.mastership;

import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.codec.address.DatapathId;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The operator's constraints on which member is master of which switch. */
public final class Placement {
  private final ClusterSettings settings;
  private final Function<DatapathId, String> bridgeNames;

  public Placement(ClusterSettings settings, Function<DatapathId, String> bridgeNames) {
    this.settings = settings;
    this.bridgeNames = bridgeNames;
  }

  public String name(DatapathId id) {
    return bridgeNames.apply(id);
  }

  public boolean isNear(String member, DatapathId id) {
    List<SwitchName> near = settings.member(member).near();
    return near.isEmpty() || names(near, id);
  }

  /** Returns those of {@code all} that stay with the switch, itself included. */
  public Set<DatapathId> groupOf(DatapathId id, Collection<DatapathId> all) {
    return settings.groups().stream()
        .filter(group -> names(group, id))
        .findFirst()
        .map(group -> all.stream().filter(other -> names(group, other)).collect(Collectors.toSet()))
        .orElse(Set.of(id));
  }

  /**
   * Chooses a master: with the rest of its group, else near it, else with the fewest switches. A
   * far master is better than none.
   */
  Optional<String> choose(
      DatapathId id, Collection<String> candidates, Map<DatapathId, String> masters) {
    Set<String> withGroup =
        groupOf(id, masters.keySet()).stream()
            .filter(mate -> !mate.equals(id))
            .map(masters::get)
            .collect(Collectors.toSet());
    return candidates.stream()
        .min(
            Comparator.<String, Boolean>comparing(member -> !withGroup.contains(member))
                .thenComparing(member -> !isNear(member, id))
                .thenComparing(member -> Collections.frequency(masters.values(), member)));
  }

  private boolean names(List<SwitchName> list, DatapathId id) {
    Switch named = new Switch(id, name(id), List.of());
    return list.stream().anyMatch(each -> each.matches(named));
  }
}
