package dev.holdfast.api.topology;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableList;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Ports;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The switches and the links that work in both directions, at one moment. Everything comes in a
 * fixed order, so a planner that reads it gives the same rules after a restart.
 */
public final class Topology {
  public static final Topology EMPTY = of(List.of(), List.of());

  private final List<Switch> switches;
  private final Map<DatapathId, Integer> indexes = new HashMap<>();
  private final List<Link> links;
  private final List<List<Link>> outgoing;
  private final int[][] neighbours;
  private final int[] parts;

  private Topology(List<Switch> switches, List<Link> links) {
    this.switches = switches;
    this.links = links;
    List<List<Link>> bySwitch = new ArrayList<>();
    for (Switch each : switches) {
      checkArgument(
          indexes.put(each.id(), indexes.size()) == null, "two switches are %s", each.id());
      bySwitch.add(new ArrayList<>());
    }
    for (Link link : links) {
      int from = indexOf(link.from().switchId());
      checkArgument(from >= 0, "link %s ends at an unknown switch", link);
      bySwitch.get(from).add(link);
    }
    outgoing = bySwitch.stream().map(List::copyOf).toList();
    neighbours = new int[switches.size()][];
    Arrays.setAll(
        neighbours,
        i -> outgoing.get(i).stream().mapToInt(link -> indexOf(link.to().switchId())).toArray());
    parts = new int[switches.size()];
    labelParts();
  }

  /** Builds a topology. It is enough to give each link in one direction. */
  public static Topology of(Collection<Switch> switches, Collection<Link> links) {
    return new Topology(
        ImmutableList.sortedCopyOf(Comparator.comparing(Switch::id), switches),
        links.stream()
            .flatMap(link -> Stream.of(link, link.reversed()))
            .sorted()
            .distinct()
            .toList());
  }

  /** Returns the switches in order of datapath id. */
  public List<Switch> switches() {
    return switches;
  }

  public Optional<Switch> find(DatapathId id) {
    int index = indexOf(id);
    return index < 0 ? Optional.empty() : Optional.of(switches.get(index));
  }

  public Optional<Port> port(PortId id) {
    return find(id.switchId()).flatMap(found -> found.port(id.number()));
  }

  /** Returns every link twice, once in each direction. */
  public List<Link> links() {
    return links;
  }

  /** Returns every link once, as {@link Link#undirected}. */
  public List<Link> undirectedLinks() {
    return links.stream().filter(link -> link.equals(link.undirected())).toList();
  }

  public List<Link> linksFrom(DatapathId id) {
    int index = indexOf(id);
    return index < 0 ? List.of() : outgoing.get(index);
  }

  public Optional<Link> linkFrom(PortId port) {
    return linksFrom(port.switchId()).stream().filter(link -> link.from().equals(port)).findFirst();
  }

  /** Returns whether some path joins the two switches. */
  public boolean connects(DatapathId a, DatapathId b) {
    int first = indexOf(a);
    int second = indexOf(b);
    return first >= 0 && second >= 0 && parts[first] == parts[second];
  }

  /** Returns a path of fewest hops to {@code root} from every switch that has one. */
  public PathTree pathsTo(DatapathId root) {
    return new PathTree(this, root);
  }

  /** Returns this topology as it would be with the links gone, in both directions. */
  public Topology without(Collection<Link> failed) {
    Set<Link> gone = failed.stream().map(Link::undirected).collect(Collectors.toSet());
    return new Topology(
        switches, links.stream().filter(link -> !gone.contains(link.undirected())).toList());
  }

  /** Names a switch for a person: by its bridge's name, if that is known. */
  public String name(DatapathId id) {
    return find(id).map(Switch::name).orElseGet(id::toString);
  }

  /** Names a port for a person, as in {@code s1:2}. */
  public String name(PortId port) {
    return name(port.switchId()) + ":" + Ports.name(port.number());
  }

  /** Names a link for a person, as in {@code s1:2-s2:1}. */
  public String name(Link link) {
    return name(link.from()) + "-" + name(link.to());
  }

  int indexOf(DatapathId id) {
    return indexes.getOrDefault(id, -1);
  }

  int[] neighbours(int index) {
    return neighbours[index];
  }

  Link link(int index, int neighbour) {
    return outgoing.get(index).get(neighbour);
  }

  /** Fills in hop counts from {@code start} where they are -1; returns the switches reached. */
  int[] search(int start, int[] hops) {
    int[] queue = new int[hops.length];
    int size = 0;
    queue[size++] = start;
    hops[start] = 0;
    for (int head = 0; head < size; head++) {
      for (int next : neighbours[queue[head]]) {
        if (hops[next] < 0) {
          hops[next] = hops[queue[head]] + 1;
          queue[size++] = next;
        }
      }
    }
    return Arrays.copyOf(queue, size);
  }

  private void labelParts() {
    int[] hops = new int[parts.length];
    Arrays.fill(hops, -1);
    for (int start = 0; start < hops.length; start++) {
      if (hops[start] < 0) {
        for (int reached : search(start, hops)) {
          parts[reached] = start;
        }
      }
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Topology that
        && links.equals(that.links)
        && switches.equals(that.switches);
  }

  @Override
  public int hashCode() {
    return Objects.hash(switches, links);
  }
}
