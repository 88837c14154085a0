package dev.holdfast.api.app;

import com.google.common.collect.Sets;
import dev.holdfast.api.flows.Rules;
import dev.holdfast.codec.match.Match;
import java.util.List;
import java.util.Set;

/**
 * An app's place in the shared pipeline. The controller compares the enabled apps' needs while it
 * reads the configuration, and refuses a combination that cannot work.
 */
public final class Needs {
  /** What an app does with traffic. */
  public enum Role {
    /** It only watches, and has no table. */
    NONE,
    /** It routes the unicast traffic that its claims match. */
    CLAIMED_TRAFFIC,
    /** It routes the unicast traffic that no other app claims. Only one app can. */
    REMAINING_TRAFFIC,
    /** It sees every packet first, and may rewrite other apps' outputs. Only one app can. */
    PROTECTION
  }

  private enum Extra {
    TAGS,
    OWN_PROTECTION,
    SOLICITATIONS,
    ONE_PLANNER,
    RELAY
  }

  private final Role role;
  private final List<Match> claims;
  private final Set<Extra> extras;

  private Needs(Role role, List<Match> claims, Set<Extra> extras) {
    this.role = role;
    this.claims = List.copyOf(claims);
    this.extras = Set.copyOf(extras);
  }

  public static Needs nothing() {
    return new Needs(Role.NONE, List.of(), Set.of());
  }

  public static Needs remainingTraffic() {
    return new Needs(Role.REMAINING_TRAFFIC, List.of(), Set.of());
  }

  /** Claims traffic. Where two apps' claims overlap, one must lie inside the other, and it wins. */
  public static Needs traffic(List<Match> claims) {
    return new Needs(Role.CLAIMED_TRAFFIC, claims, Set.of());
  }

  /** Asks for the first tables, a large block of tags and {@link Rules#rewriteOutputs}. */
  public static Needs protection() {
    return new Needs(
        Role.PROTECTION, List.of(), Set.of(Extra.TAGS, Extra.OWN_PROTECTION, Extra.ONE_PLANNER));
  }

  /** Also asks for VLAN tags. A packet that arrives with one of them goes straight to the app. */
  public Needs withTags() {
    return with(Extra.TAGS);
  }

  /** Also says that the app handles failures in the switches, so its outputs are not rewritten. */
  public Needs withOwnProtection() {
    return with(Extra.OWN_PROTECTION);
  }

  /** Also asks for a copy of ARP requests and neighbour solicitations, which are flooded too. */
  public Needs withSolicitations() {
    return with(Extra.SOLICITATIONS);
  }

  /**
   * Also says that the app's programs depend on what it has seen before, so that two instances
   * could contradict each other. In a cluster, every member's instance then gets all the app's
   * packets, and only the leader's rules and packets reach the switches. Otherwise a packet goes to
   * the instance on its switch's master, all members' programs are installed, and for the same rule
   * the latest wins. {@link #protection} implies this.
   */
  public Needs withOnePlanner() {
    return with(Extra.ONE_PLANNER);
  }

  /** Also hands the switches to other controllers, which leaves no traffic for any app to route. */
  public Needs withRelay() {
    return with(Extra.RELAY);
  }

  private Needs with(Extra extra) {
    return new Needs(role, claims, Sets.union(extras, Set.of(extra)));
  }

  public Role role() {
    return role;
  }

  public List<Match> claims() {
    return claims;
  }

  public boolean usesTags() {
    return extras.contains(Extra.TAGS);
  }

  public boolean protectsItself() {
    return extras.contains(Extra.OWN_PROTECTION);
  }

  public boolean seesSolicitations() {
    return extras.contains(Extra.SOLICITATIONS);
  }

  public boolean hasOnePlanner() {
    return extras.contains(Extra.ONE_PLANNER);
  }

  public boolean relays() {
    return extras.contains(Extra.RELAY);
  }
}
