package dev.holdfast.api.settings;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Links as users name them: {@code s1-s2} for every link between two switches, {@code s1:2-s2:1} or
 * {@code s1:2} for one. A bridge's name may hold dashes and colons itself, so the text is read only
 * against a topology.
 */
public record LinkName(String text) {
  public static LinkName parse(String text) {
    checkArgument(
        text.matches("\\S+[-:]\\S+"), "'%s' is not a link such as s1-s2 or s1:2-s2:1", text);
    return new LinkName(text);
  }

  /** Returns the test for the links that this names, in the direction written. */
  public Predicate<Link> in(Topology topology) {
    Optional<PortId> only = port(text, topology);
    Predicate<Link> named = link -> only.equals(Optional.of(link.from()));
    for (int dash = text.indexOf('-'); dash >= 0; dash = text.indexOf('-', dash + 1)) {
      Predicate<PortId> from = end(text.substring(0, dash), topology);
      Predicate<PortId> to = end(text.substring(dash + 1), topology);
      named = named.or(link -> from.test(link.from()) && to.test(link.to()));
    }
    return named;
  }

  private static Predicate<PortId> end(String name, Topology topology) {
    Optional<DatapathId> whole = new SwitchName(name).find(topology).map(Switch::id);
    Optional<PortId> one = port(name, topology);
    return port ->
        whole.isPresent() ? whole.get().equals(port.switchId()) : one.equals(Optional.of(port));
  }

  private static Optional<PortId> port(String name, Topology topology) {
    return PortName.FORM.matcher(name).matches()
        ? PortName.parse(name).find(topology)
        : Optional.empty();
  }

  @Override
  public String toString() {
    return text;
  }
}
