package dev.holdfast.api.settings;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A port as users name it: {@code s1:2}. */
public record PortName(SwitchName switchName, int number) {
  static final Pattern FORM = Pattern.compile("(\\S+):([1-9]\\d{0,8})");

  public static PortName parse(String text) {
    Matcher parts = FORM.matcher(text);
    checkArgument(parts.matches(), "'%s' is not a switch and a port number, such as s1:2", text);
    return new PortName(SwitchName.parse(parts.group(1)), Integer.parseInt(parts.group(2)));
  }

  /** Returns the port if its switch is known, whether or not the switch has it. */
  public Optional<PortId> find(Topology topology) {
    return switchName.find(topology).map(found -> new PortId(found.id(), number));
  }

  @Override
  public String toString() {
    return switchName + ":" + number;
  }
}
