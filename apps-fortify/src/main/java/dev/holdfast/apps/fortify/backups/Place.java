package dev.holdfast.apps.fortify.backups;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.LinkName;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** A {@link SwitchName} or a {@link LinkName}. */
public record Place(String text) {
  public static Place parse(String text) {
    checkArgument(
        text.matches("\\S+"), "'%s' is neither a switch such as s1 nor a link such as s1-s2", text);
    return new Place(text);
  }

  Optional<DatapathId> asSwitch(Topology topology) {
    return new SwitchName(text).find(topology).map(Switch::id);
  }

  /** Returns those of the candidates that this names, in either direction. */
  List<Link> asLinks(Topology topology, Collection<Link> candidates) {
    Predicate<Link> named = new LinkName(text).in(topology);
    return candidates.stream()
        .filter(link -> named.test(link) || named.test(link.reversed()))
        .toList();
  }

  @Override
  public String toString() {
    return text;
  }
}
