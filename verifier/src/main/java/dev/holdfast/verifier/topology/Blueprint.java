package dev.holdfast.verifier.topology;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Bits;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A network that is being described, by names. It numbers things as the Mininet scripts do, so that
 * a finding can be replayed there: switch {@code sN} has datapath id N, host {@code hN} has N in
 * the low bits of each address, and each switch's ports count from 1 in the order of its cables.
 *
 * <p>Each method throws {@link IllegalArgumentException} with a message for the user.
 */
public final class Blueprint {
  /** What a virtual cable claims. */
  public static final long DEFAULT_CAPACITY = 10_000_000_000L;

  static final int MAX_SWITCHES = 20_000;
  private static final int MAX_CABLES = 200_000;
  private static final Pattern HOST = Pattern.compile("h[1-9]\\d{0,4}");
  private static final Pattern NUMBERED_SWITCH = Pattern.compile("s[1-9]\\d{0,4}");
  private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{N}_.][\\p{L}\\p{N}_.-]{0,63}");

  private record Cable(String a, String b, long capacity) {}

  /** Each switch's name, and what the file calls it. */
  private final Map<String, String> labels = new LinkedHashMap<>();

  private final Map<String, List<IpAddress>> hosts = new LinkedHashMap<>();
  private final List<Cable> cables = new ArrayList<>();
  private boolean hostsGiven;

  /** Adds a switch, unless it is there. */
  public Blueprint addSwitch(String name, String label) {
    checkArgument(
        NAME.matcher(name).matches() && !isHost(name),
        "'%s' cannot name a switch: use up to 64 letters, digits, dots, dashes and underscores,"
            + " and not h1, h2 and so on, which are hosts",
        name);
    labels.putIfAbsent(name, label);
    checkArgument(labels.size() <= MAX_SWITCHES, "there are more than %s switches", MAX_SWITCHES);
    return this;
  }

  /** Adds a link such as {@code s1-s2} or {@code h1-s1}, or a switch on its own. */
  public Blueprint add(String text) {
    List<String> ends = Splitter.on('-').trimResults().splitToList(text);
    checkArgument(ends.size() <= 2 && !ends.contains(""), "'%s' is not a link such as s1-s2", text);
    return ends.size() == 1
        ? addSwitch(ends.get(0), "")
        : connect(ends.get(0), ends.get(1), DEFAULT_CAPACITY);
  }

  /** Adds a cable, and whichever of its ends are new. */
  public Blueprint connect(String a, String b, long bitsPerSecond) {
    checkArgument(!a.equals(b), "a link cannot join %s to itself", a);
    checkArgument(!isHost(a) || !isHost(b), "%s-%s has no switch at either end", a, b);
    for (String end : List.of(a, b)) {
      if (isHost(end)) {
        checkArgument(!hosts.containsKey(end), "%s has a link already, and a host has one", end);
        hosts.put(end, usualAddresses(number(end)));
        hostsGiven = true;
      } else {
        addSwitch(end, "");
      }
    }
    cables.add(isHost(a) ? new Cable(b, a, bitsPerSecond) : new Cable(a, b, bitsPerSecond));
    checkArgument(cables.size() <= MAX_CABLES, "there are more than %s links", MAX_CABLES);
    return this;
  }

  /** Adds a host. The addresses take the place of its usual ones of the same families. */
  public Blueprint addHost(String name, String switchName, List<IpAddress> addresses) {
    checkArgument(isHost(name), "hosts are named h1, h2 and so on, not '%s'", name);
    connect(switchName, name, DEFAULT_CAPACITY);
    List<IpAddress> all = new ArrayList<>(addresses);
    usualAddresses(number(name)).stream()
        .filter(usual -> addresses.stream().noneMatch(own -> own.isV6() == usual.isV6()))
        .forEach(all::add);
    hosts.put(name, all);
    return this;
  }

  /** Says that the hosts added are all that there are, even if that is none. */
  public Blueprint withOnlyGivenHosts() {
    hostsGiven = true;
    return this;
  }

  public Set<String> switchNames() {
    return Collections.unmodifiableSet(labels.keySet());
  }

  /** Returns what the file calls a switch, or else an empty string. */
  public String label(String switchName) {
    return labels.getOrDefault(switchName, "");
  }

  /** Builds the network. If no host was given, port 1 of each switch has one. */
  public Network build() {
    checkArgument(!labels.isEmpty(), "the topology has no switch");
    Map<String, Long> ids = numberSwitches();
    List<Cable> all = new ArrayList<>();
    if (!hostsGiven) {
      ids.forEach((name, id) -> all.add(new Cable(name, "h" + id, DEFAULT_CAPACITY)));
    }
    all.addAll(cables);
    Map<String, List<Port>> ports = new HashMap<>();
    List<Link> links = new ArrayList<>();
    List<Host> placed = new ArrayList<>();
    for (Cable cable : all) {
      PortId near = plug(cable.a, cable, ids, ports);
      if (isHost(cable.b)) {
        long number = number(cable.b);
        placed.add(
            new Host(
                new MacAddress(number), near, hosts.getOrDefault(cable.b, usualAddresses(number))));
      } else {
        links.add(new Link(near, plug(cable.b, cable, ids, ports)));
      }
    }
    List<Switch> switches = new ArrayList<>();
    ids.forEach(
        (name, id) ->
            switches.add(
                new Switch(new DatapathId(id), name, ports.getOrDefault(name, List.of()))));
    return new Network(Topology.of(switches, links), placed);
  }

  /** Switches with names of their own take the lowest free numbers, in order of appearance. */
  private Map<String, Long> numberSwitches() {
    Map<String, Long> ids = new LinkedHashMap<>();
    long next = 1;
    for (String name : labels.keySet()) {
      while (labels.containsKey("s" + next)) {
        next++;
      }
      ids.put(name, NUMBERED_SWITCH.matcher(name).matches() ? number(name) : next++);
    }
    return ids;
  }

  private static PortId plug(
      String name, Cable cable, Map<String, Long> ids, Map<String, List<Port>> ports) {
    List<Port> own = ports.computeIfAbsent(name, key -> new ArrayList<>());
    int number = own.size() + 1;
    Port.Role role = isHost(cable.b) ? Port.Role.EDGE : Port.Role.FABRIC;
    own.add(new Port(number, name + "-eth" + number, true, role, cable.capacity));
    return new PortId(new DatapathId(requireNonNull(ids.get(name))), number);
  }

  private static List<IpAddress> usualAddresses(long number) {
    return List.of(
        new IpAddress(Bits.of((10L << 24) + number), false),
        new IpAddress(new Bits(0xfd00L << 48, number), true));
  }

  private static boolean isHost(String name) {
    return HOST.matcher(name).matches();
  }

  private static long number(String name) {
    return Long.parseLong(name.substring(1));
  }
}
