package dev.holdfast.daemon.http;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.daemon.verify.Snapshot;
import dev.holdfast.verifier.analysis.Question;
import dev.holdfast.verifier.analysis.Report;
import dev.holdfast.verifier.analysis.Verifier;
import dev.holdfast.verifier.walk.Names;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Trace;
import dev.holdfast.verifier.walk.Verdict;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The verifier's answers about one model, in the shapes of the API. */
final class Analyses {
  private static final int MAX_BACKUPS = 32;
  private static final int MAX_EXAMPLES = 100;

  /** {@code links} are the ids of those that any copy of the packet crosses. */
  record Route(
      Verdict verdict,
      String description,
      List<String> path,
      List<PortId> links,
      List<Trace.Hop> hops,
      List<Backup> backups) {}

  record Backup(
      PortId failed, Verdict verdict, String description, List<String> path, List<PortId> links) {}

  /**
   * Counts ordered pairs of hosts. {@code unrouted} ones do not arrive even with nothing failed.
   */
  record Damage(long pairs, long unrouted, long lost, long disconnected, List<Victim> examples) {}

  record Victim(
      MacAddress from, MacAddress to, String traffic, Verdict verdict, String description) {}

  /** {@code paths} counts the pairs of hosts that use the link, once for each kind of traffic. */
  record Coverage(
      PortId id, String name, Protection state, int paths, int lost, int disconnected) {}

  enum Protection {
    PROTECTED,
    PARTIAL,
    UNPROTECTED,
    UNUSED
  }

  private final NetworkModel model;
  private final Topology topology;
  private final Verifier verifier;
  private final List<Match> claims;

  Analyses(Snapshot snapshot) {
    topology = withDistinctNames(snapshot.network().topology());
    claims = snapshot.claims();
    model = new Snapshot(snapshot.network().with(topology), snapshot.contents(), claims).model();
    verifier = new Verifier(model);
  }

  /** The verifier answers in names, and bridges on different machines may share one. */
  private static Topology withDistinctNames(Topology topology) {
    Multiset<String> names =
        HashMultiset.create(Lists.transform(topology.switches(), Switch::name));
    return Topology.of(
        Lists.transform(
            topology.switches(),
            each ->
                names.count(each.name()) > 1
                    ? new Switch(each.id(), each.id().toString(), each.ports())
                    : each),
        topology.links());
  }

  Report verify(int failures, List<String> failed, List<Match> traffic, int limit) {
    return verifier.verify(question(failures, failed).withTraffic(traffic).withLimit(limit));
  }

  Route trace(String from, String to, Match traffic, List<String> failed) {
    ApiException.reading("from", () -> Names.host(model.network(), from));
    if (!to.equals("all")) {
      ApiException.reading("to", () -> Names.host(model.network(), to));
    }
    checkFailed(failed);
    Trace trace = verifier.trace(from, to, traffic, failed);
    List<PortId> links = linksOf(trace);
    List<Backup> backups = new ArrayList<>();
    for (PortId link : Iterables.limit(links, MAX_BACKUPS)) {
      List<String> more = Stream.concat(failed.stream(), Stream.of(link.toString())).toList();
      Trace backup = verifier.trace(from, to, traffic, more);
      backups.add(
          new Backup(
              link,
              backup.verdict(),
              backup.verdict().description(),
              backup.path(),
              linksOf(backup)));
    }
    return new Route(
        trace.verdict(), trace.verdict().description(), trace.path(), links, trace.hops(), backups);
  }

  private List<PortId> linksOf(Trace trace) {
    Map<String, PortId> byEnd = new HashMap<>();
    topology.links().forEach(link -> byEnd.put(topology.name(link.to()), link.undirected().from()));
    return trace.hops().stream()
        .map(hop -> byEnd.get(hop.at()))
        .filter(Objects::nonNull)
        .distinct()
        .toList();
  }

  Damage damage(List<String> failed) {
    Question question = question(0, failed);
    Set<List<MacAddress>> unrouted = victims(question(0, List.of())).keySet();
    Map<List<MacAddress>, Victim> victims = victims(question);
    victims.keySet().removeAll(unrouted);
    long disconnected =
        victims.values().stream().filter(each -> each.verdict() == Verdict.DISCONNECTED).count();
    long hosts = model.hosts().size();
    return new Damage(
        hosts * (hosts - 1),
        unrouted.size(),
        victims.size() - disconnected,
        disconnected,
        victims.values().stream().limit(MAX_EXAMPLES).toList());
  }

  /** Returns the first unicast casualty of each pair. */
  private Map<List<MacAddress>, Victim> victims(Question question) {
    Map<String, MacAddress> macs =
        model.hosts().stream().collect(Collectors.toMap(Names::of, Host::mac));
    Map<List<MacAddress>, Victim> victims = new LinkedHashMap<>();
    for (Verifier.Casualty each : verifier.casualties(question)) {
      MacAddress from = macs.get(each.from());
      MacAddress to = macs.get(each.to());
      if (from != null && to != null) {
        victims.putIfAbsent(
            List.of(from, to),
            new Victim(from, to, each.traffic(), each.verdict(), each.verdict().description()));
      }
    }
    return victims;
  }

  List<Coverage> coverage() {
    List<Verifier.Coverage> counted = verifier.coverage(claims);
    List<Coverage> links = new ArrayList<>();
    for (int i = 0; i < counted.size(); i++) {
      Verifier.Coverage each = counted.get(i);
      links.add(
          new Coverage(
              model.links().get(i).from(),
              each.link(),
              protection(each),
              each.packets(),
              each.lost(),
              each.disconnected()));
    }
    return links;
  }

  private static Protection protection(Verifier.Coverage link) {
    int stopped = link.lost() + link.disconnected();
    if (link.packets() == 0) {
      return Protection.UNUSED;
    } else if (stopped == 0) {
      return Protection.PROTECTED;
    }
    return stopped < link.packets() ? Protection.PARTIAL : Protection.UNPROTECTED;
  }

  private Question question(int failures, List<String> failed) {
    checkFailed(failed);
    return Question.upTo(failures).withFailed(failed).withClaims(claims);
  }

  private void checkFailed(List<String> failed) {
    failed.forEach(name -> ApiException.reading("failed", () -> Names.part(model, name)));
  }
}
