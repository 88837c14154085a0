package dev.holdfast.apps.fortify;

import com.google.common.collect.Lists;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.apps.fortify.backups.BackupPolicy;
import dev.holdfast.apps.fortify.backups.Paths;
import dev.holdfast.apps.fortify.backups.Place;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the operator how well each link is protected, through the API and in the log. */
final class Coverage {
  private static final Logger LOG = LoggerFactory.getLogger(Coverage.class);
  private static final Duration WARNING_PERIOD = Duration.ofSeconds(1);
  private static final int MOST_NAMES = 10;
  private static final int TAG_LENGTH = 4;

  /**
   * What the API shows.
   *
   * @param tunnels how many there are, counting each direction and those over failed links
   * @param underProtected the links with fewer backups than asked for
   */
  public record Report(
      int resilience,
      int tunnels,
      List<String> underProtected,
      List<String> warnings,
      List<LinkReport> links) {}

  /**
   * One link.
   *
   * @param backups the usable ones in order, each as the links that it crosses
   * @param fits the largest kind of packet that crosses this link with a tag
   */
  public record LinkReport(
      String link, String state, List<List<String>> backups, boolean bfd, String fits) {}

  private final AppContext context;
  private final BackupPolicy policy;
  private final Tagging tagging;
  private final Protector protector;
  private final MtuCheck mtu;
  private List<String> previous = List.of();
  private List<String> logged = List.of();

  Coverage(
      AppContext context, BackupPolicy policy, Tagging tagging, Protector protector, MtuCheck mtu) {
    this.context = context;
    this.policy = policy;
    this.tagging = tagging;
    this.protector = protector;
    this.mtu = mtu;
  }

  Report report() {
    Topology names = protector.links().names();
    List<LinkReport> links = new ArrayList<>();
    List<String> underProtected = new ArrayList<>();
    protector
        .links()
        .states()
        .forEach(
            (link, state) -> {
              List<List<Link>> backups = backups(link);
              if (backups.size() < policy.resilience()) {
                underProtected.add(names.name(link));
              }
              links.add(
                  new LinkReport(
                      names.name(link),
                      word(state),
                      backups.stream()
                          .map(path -> path.stream().map(names::name).toList())
                          .toList(),
                      context.ovsdb().isBfdUp(link),
                      mtu.finding(link).map(found -> word(found.fit())).orElse("unknown")));
            });
    return new Report(
        policy.resilience(), protector.tunnels().count(), underProtected, warnings(), links);
  }

  /** Logs each warning once, when it has held for a moment: discovery finds links one by one. */
  void startWarning() {
    context.every(
        WARNING_PERIOD,
        () -> {
          List<String> now = warnings();
          List<String> steady = now.stream().filter(previous::contains).toList();
          steady.stream()
              .filter(each -> !logged.contains(each))
              .forEach(each -> LOG.warn("{}", each));
          previous = now;
          logged = steady;
        });
  }

  private List<String> warnings() {
    Topology names = protector.links().names();
    Set<Link> known = protector.links().states().keySet();
    SortedMap<String, List<String>> linksByProblem = new TreeMap<>();
    for (Link link : known) {
      for (String problem : problems(link)) {
        linksByProblem.computeIfAbsent(problem, key -> new ArrayList<>()).add(names.name(link));
      }
    }
    List<String> warnings = new ArrayList<>();
    linksByProblem.forEach((problem, links) -> warnings.add(problem + ": " + list(links)));
    List<Place> unknown = known.isEmpty() ? List.of() : policy.unknownPlaces(names, known);
    if (!unknown.isEmpty()) {
      warnings.add("No switch or link is called: " + list(Lists.transform(unknown, Place::text)));
    }
    return warnings;
  }

  private List<String> problems(Link link) {
    InstalledTunnels tunnels = protector.tunnels();
    List<String> problems = new ArrayList<>();
    int count = backups(link).size();
    if (count < policy.resilience()) {
      problems.add("Links with %d of %d backups".formatted(count, policy.resilience()));
    }
    if (tunnels.lacksTags(link) || tunnels.lacksTags(link.reversed())) {
      problems.add("Links for whose backups no tag is left (encapsulation: mpls has more)");
    }
    if (isRefused(link)) {
      problems.add("Links whose tunnels a switch refused");
    }
    if (protector.missesInclusion(link)) {
      problems.add("Links with no backup through all that is to be included");
    }
    mtu.finding(link)
        .filter(found -> found.fit() != MtuCheck.Fit.EVERYTHING)
        .ifPresent(
            found ->
                problems.add(
                    "Links whose MTU is too small for a %d-byte packet%s in a tunnel with %s (raise it to %d)"
                        .formatted(
                            found.hostMtu(),
                            found.fit() == MtuCheck.Fit.SMALL_PACKETS ? "" : " of a user's VLAN",
                            tagging.name(),
                            found.hostMtu() + TAG_LENGTH)));
    return problems;
  }

  /** Returns the backups that are installed in both directions and cross no failed link. */
  private List<List<Link>> backups(Link link) {
    List<List<Link>> back = protector.tunnels().paths(link.reversed());
    return protector.tunnels().paths(link).stream()
        .filter(path -> !isRefused(link) && back.contains(Paths.reversed(path)))
        .filter(path -> path.stream().allMatch(protector.links()::isUsable))
        .toList();
  }

  private boolean isRefused(Link link) {
    return protector.tunnels().isRefused(link) || protector.tunnels().isRefused(link.reversed());
  }

  private static String list(List<String> names) {
    String first = String.join(", ", names.subList(0, Math.min(names.size(), MOST_NAMES)));
    return names.size() > MOST_NAMES
        ? first + " and " + (names.size() - MOST_NAMES) + " more"
        : first;
  }

  private static String word(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
