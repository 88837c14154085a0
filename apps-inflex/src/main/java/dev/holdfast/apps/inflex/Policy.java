package dev.holdfast.apps.inflex;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import java.util.List;
import java.util.stream.Stream;

/**
 * What may not use INFLEX.
 *
 * @param outbound marked packets from hosts that are dropped
 * @param inbound packets for hosts that are delivered as legacy traffic
 */
public record Policy(List<Ban> outbound, List<Match> inbound) {
  /** Keeps some traffic off the planes that are listed, or off all if none is. */
  public record Ban(Match match, List<Integer> planes) {
    public Ban {
      planes = List.copyOf(planes);
      checkHeadersOnly(match);
      checkArgument(
          match.term(Field.IP_DSCP) == null,
          "the DSCP of a marked packet is its mark: name planes instead");
      for (int plane : planes) {
        checkArgument(
            plane >= 0 && plane < Mark.MAX_PLANES, "a plane is from 0 to 15, not %s", plane);
      }
    }

    boolean bans(int plane) {
      return planes.isEmpty() || planes.contains(plane);
    }
  }

  public Policy {
    outbound = List.copyOf(outbound);
    inbound = List.copyOf(inbound);
    inbound.forEach(Policy::checkHeadersOnly);
  }

  /** Returns whether every packet of the traffic may use the plane. */
  boolean allows(Match traffic, int plane) {
    return outbound.stream()
        .noneMatch(ban -> ban.bans(plane) && ban.match().intersect(traffic).isPresent());
  }

  /**
   * Returns the inbound traffic that gets no mark. A mark starts a connection on plane 0, so the
   * answers to what is banned from there get none either, or an obedient host would be cut off.
   */
  List<Match> unmarked() {
    return Stream.concat(
            inbound.stream(),
            outbound.stream().filter(ban -> ban.bans(0)).map(ban -> Flows.reverse(ban.match())))
        .distinct()
        .toList();
  }

  private static void checkHeadersOnly(Match match) {
    for (Term term : match.terms()) {
      checkArgument(
          Flows.isHeader(term.field()),
          "policy holds on every switch, so it cannot match on %s",
          term.field().ovsName());
    }
    checkArgument(
        Flows.FAMILIES.stream().anyMatch(family -> family.intersect(match).isPresent()),
        "INFLEX applies to IP alone, so '%s' would match nothing",
        match);
  }
}
