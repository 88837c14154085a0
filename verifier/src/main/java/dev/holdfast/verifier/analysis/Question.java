package dev.holdfast.verifier.analysis;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.match.Match;
import dev.holdfast.verifier.walk.Probes;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What to verify.
 *
 * @param failures how many parts may fail at once
 * @param failed the names of links and switches that are down in every scenario, besides those
 * @param traffic what must arrive; if empty, a ping and a packet of each claim
 * @param claims the traffic that apps single out
 * @param installedOnly leave out the pairs that need the controller even with nothing failed
 * @param limit the most scenarios to try; where there are more, a sample is drawn with the seed
 */
public record Question(
    int failures,
    Parts parts,
    List<String> failed,
    List<Match> traffic,
    List<Match> claims,
    boolean installedOnly,
    boolean allowDuplicates,
    int limit,
    long seed) {

  public static final int DEFAULT_LIMIT = 100_000;
  public static final int MAX_LIMIT = 10_000_000;

  private static final Match PING = Match.parse("icmp");
  private static final List<Match> ORDINARY =
      Stream.of("icmp", "udp", "tcp", "icmp6", "arp").map(Match::parse).toList();

  /** What can fail. */
  public enum Parts {
    LINKS,
    SWITCHES,
    BOTH
  }

  public Question {
    checkArgument(failures >= 0, "the number of failures cannot be negative");
    checkArgument(limit >= 1 && limit <= MAX_LIMIT, "a sample has 1 to %s scenarios", MAX_LIMIT);
    failed = List.copyOf(failed);
    traffic = List.copyOf(traffic);
    claims = List.copyOf(claims);
  }

  /** Asks about up to this many failed links. */
  public static Question upTo(int failures) {
    return new Question(
        failures, Parts.LINKS, List.of(), List.of(), List.of(), false, false, DEFAULT_LIMIT, 1);
  }

  public Question withParts(Parts others) {
    return new Question(
        failures, others, failed, traffic, claims, installedOnly, allowDuplicates, limit, seed);
  }

  public Question withFailed(List<String> names) {
    return new Question(
        failures, parts, names, traffic, claims, installedOnly, allowDuplicates, limit, seed);
  }

  public Question withTraffic(List<Match> matches) {
    return new Question(
        failures, parts, failed, matches, claims, installedOnly, allowDuplicates, limit, seed);
  }

  public Question withClaims(List<Match> matches) {
    return new Question(
        failures, parts, failed, traffic, matches, installedOnly, allowDuplicates, limit, seed);
  }

  public Question withLimit(int scenarios) {
    return new Question(
        failures, parts, failed, traffic, claims, installedOnly, allowDuplicates, scenarios, seed);
  }

  /** Returns the traffic to walk. Unless it was named, that ends with a broadcast. */
  List<Match> allTraffic() {
    if (!traffic.isEmpty()) {
      return traffic.stream().distinct().toList();
    }
    Set<Match> all = new LinkedHashSet<>();
    all.add(
        ORDINARY.stream()
            .filter(kind -> claims.stream().allMatch(claim -> claim.intersect(kind).isEmpty()))
            .findFirst()
            .orElse(PING));
    claims.forEach(claim -> all.add(claim.covers(PING) ? PING : claim));
    all.add(Probes.BROADCAST);
    return List.copyOf(all);
  }
}
