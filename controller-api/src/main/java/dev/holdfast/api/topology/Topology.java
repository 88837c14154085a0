package dev.holdfast.api.topology;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Collections2;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.ImmutableSortedSet;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Ports;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The switches and the links that work in both directions, at one moment. Everything comes in a
 * fixed order, so a planner that reads it gives the same rules after a restart.
 */
public final class Topology {
  public static final Topology EMPTY = of(List.of(), List.of());

  private final List<Switch> switches;
  private final Map<DatapathId, Integer> indexes;
  private final List<Link> links;
  private final List<List<Link>> outgoing;
  private final int[][] neighbours;
  private final int[] parts;

  private Topology(
      List<Switch> switches,
      Map<DatapathId, Integer> indexes,
      List<Link> links,
      List<List<Link>> outgoing,
      int[][] neighbours) {
    this.switches = switches;
    this.indexes = indexes;
    this.links = links;
    this.outgoing = outgoing;
    this.neighbours = neighbours;
    parts = new int[switches.size()];
    labelParts();
  }

  private Topology(List<Switch> switches, Topology wiring) {
    this.switches = switches;
    indexes = wiring.indexes;
    links = wiring.links;
    outgoing = wiring.outgoing;
    neighbours = wiring.neighbours;
    parts = wiring.parts;
  }

  /** Builds a topology. It is enough to give each link in one direction. */
  public static Topology of(Collection<Switch> switches, Collection<Link> links) {
    List<Switch> ordered = ImmutableList.sortedCopyOf(Comparator.comparing(Switch::id), switches);
    Map<DatapathId, Integer> indexes = new HashMap<>();
    List<List<Link>> outgoing = new ArrayList<>();
    for (Switch each : ordered) {
      checkArgument(
          indexes.put(each.id(), indexes.size()) == null, "two switches are %s", each.id());
      outgoing.add(new ArrayList<>());
    }
    List<Link> both = new ArrayList<>(links);
    links.forEach(link -> both.add(link.reversed()));
    List<Link> directed = ImmutableSortedSet.copyOf(both).asList();
    for (Link link : directed) {
      int from = indexes.getOrDefault(link.from().switchId(), -1);
      checkArgument(from >= 0, "link %s ends at an unknown switch", link);
      outgoing.get(from).add(link);
    }
    outgoing.replaceAll(ImmutableList::copyOf);
    int[][] neighbours = new int[ordered.size()][];
    Arrays.setAll(neighbours, i -> farEnds(outgoing.get(i), indexes));
    return new Topology(ordered, indexes, directed, outgoing, neighbours);
  }

  private static int[] farEnds(List<Link> links, Map<DatapathId, Integer> indexes) {
    int[] ends = new int[links.size()];
    for (int i = 0; i < ends.length; i++) {
      ends[i] = requireNonNull(indexes.get(links.get(i).to().switchId()));
    }
    return ends;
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
    if (failed.isEmpty()) {
      return this;
    }
    List<Link> left = new ArrayList<>(links);
    List<List<Link>> leftOutgoing = new ArrayList<>(outgoing);
    int[][] leftNeighbours = neighbours.clone();
    for (Link link : failed) {
      for (Link direction : List.of(link, link.reversed())) {
        int position = Collections.binarySearch(left, direction);
        if (position >= 0) {
          left.remove(position);
          int from = indexOf(direction.from().switchId());
          List<Link> own = new ArrayList<>(leftOutgoing.get(from));
          own.remove(direction);
          leftOutgoing.set(from, ImmutableList.copyOf(own));
          leftNeighbours[from] = farEnds(own, indexes);
        }
      }
    }
    return new Topology(
        switches, indexes, Collections.unmodifiableList(left), leftOutgoing, leftNeighbours);
  }

  /** Returns this topology with other descriptions of some of its switches. */
  public Topology with(Collection<Switch> changed) {
    List<Switch> all = new ArrayList<>(switches);
    for (Switch each : changed) {
      checkArgument(indexOf(each.id()) >= 0, "there is no switch %s", each.id());
      all.set(indexOf(each.id()), each);
    }
    return new Topology(Collections.unmodifiableList(all), this);
  }

  /** Returns the switches that this topology has and the other lacks. */
  public List<Switch> switchesMissingFrom(Topology other) {
    return indexes == other.indexes
        ? List.of()
        : switches.stream().filter(each -> other.indexOf(each.id()) < 0).toList();
  }

  /** Returns the links, in both directions, that this topology has and the other lacks. */
  public List<Link> linksMissingFrom(Topology other) {
    List<Link> missing = new ArrayList<>();
    for (int i = 0; i < outgoing.size(); i++) {
      List<Link> theirs =
          indexes == other.indexes ? other.outgoing.get(i) : other.linksFrom(switches.get(i).id());
      if (!outgoing.get(i).equals(theirs)) {
        missing.addAll(Collections2.filter(outgoing.get(i), link -> !theirs.contains(link)));
      }
    }
    return missing;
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
        && links.size() == that.links.size()
        && links.equals(that.links)
        && switches.equals(that.switches);
  }

  @Override
  public int hashCode() {
    return Objects.hash(switches, links);
  }
}
