package dev.holdfast.core.pipeline;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.app.Needs.Role;
import dev.holdfast.codec.match.Match;
import dev.holdfast.core.pipeline.Layout.Share;

/** The reasons for which two apps cannot share the pipeline. */
final class Compatibility {
  private Compatibility() {}

  static void check(Share a, Share b) {
    String both = a.app().name() + " and " + b.app().name();
    Role role = a.needs().role();
    checkArgument(
        role != Role.PROTECTION || b.needs().role() != role,
        "%s both protect other apps' rules; enable one",
        both);
    checkArgument(
        role != Role.REMAINING_TRAFFIC || b.needs().role() != role,
        "%s both take all traffic that is not claimed; enable one",
        both);
    checkArgument(
        !a.needs().relays() || !b.needs().relays(),
        "%s both hand the switches to other controllers; enable one",
        both);
    checkArgument(
        !a.needs().seesSolicitations() || !b.needs().seesSolicitations(),
        "%s both need the ARP requests; enable one",
        both);
    checkRelay(a, b);
    checkRelay(b, a);
    for (Match first : a.needs().claims()) {
      for (Match second : b.needs().claims()) {
        checkArgument(
            first.intersect(second).isEmpty() || first.covers(second) != second.covers(first),
            "%s claim the same traffic (%s, and %s); narrow one claim until it lies inside the other or apart from it",
            both,
            describe(first),
            describe(second));
      }
    }
  }

  private static void checkRelay(Share relay, Share other) {
    Role role = other.needs().role();
    checkArgument(
        !relay.needs().relays() || role == Role.NONE || role == Role.PROTECTION,
        "%s hands the switches to another controller, which leaves no traffic for %s",
        relay.app().name(),
        other.app().name());
  }

  private static String describe(Match claim) {
    return claim.equals(Match.ANY) ? "everything" : claim.toString();
  }
}
