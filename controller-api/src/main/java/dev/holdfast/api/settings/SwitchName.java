package dev.holdfast.api.settings;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import java.util.Comparator;
import java.util.Optional;

/** A switch as users name it: by its bridge's name, or by its datapath id in hexadecimal. */
public record SwitchName(String text) {
  public static SwitchName parse(String text) {
    checkArgument(text.matches("\\S+"), "'%s' is neither a bridge name nor a datapath id", text);
    return new SwitchName(text);
  }

  public boolean matches(Switch candidate) {
    return text.equals(candidate.name())
        || (DatapathId.isValid(text) && DatapathId.parse(text).equals(candidate.id()));
  }

  /** Finds the switch. A name such as {@code a1} is a bridge's before it is a datapath id. */
  public Optional<Switch> find(Topology topology) {
    return topology.switches().stream()
        .filter(this::matches)
        .min(Comparator.comparing(candidate -> !text.equals(candidate.name())));
  }

  @Override
  public String toString() {
    return text;
  }
}
