package dev.holdfast.apps.fortify.backups;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Ports;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * A switch or a link, as users name it: {@code s3}, {@code s1-s2} for every link between two
 * switches, or {@code s1:2-s2:1} for one of them. Names may hold dashes and colons themselves, so
 * the text is read only against a topology.
 */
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
    List<Link> named = new ArrayList<>();
    for (int dash = text.indexOf('-'); dash >= 0; dash = text.indexOf('-', dash + 1)) {
      Predicate<PortId> first = end(text.substring(0, dash), topology);
      Predicate<PortId> second = end(text.substring(dash + 1), topology);
      for (Link link : candidates) {
        if ((first.test(link.from()) && second.test(link.to()))
            || (first.test(link.to()) && second.test(link.from()))) {
          named.add(link);
        }
      }
    }
    return named;
  }

  private static Predicate<PortId> end(String name, Topology topology) {
    Optional<DatapathId> whole = new Place(name).asSwitch(topology);
    int colon = name.lastIndexOf(':');
    if (whole.isPresent() || colon < 0) {
      return port -> whole.equals(Optional.of(port.switchId()));
    }
    Optional<DatapathId> owner = new Place(name.substring(0, colon)).asSwitch(topology);
    String number = name.substring(colon + 1);
    return port ->
        owner.equals(Optional.of(port.switchId())) && Ports.name(port.number()).equals(number);
  }

  @Override
  public String toString() {
    return text;
  }
}
