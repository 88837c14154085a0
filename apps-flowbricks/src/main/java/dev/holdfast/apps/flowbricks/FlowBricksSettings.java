package dev.holdfast.apps.flowbricks;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.relay.Share;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.settings.Range;
import dev.holdfast.codec.match.Match;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The settings of FlowBricks.
 *
 * @param dropUnmatched the controllers past which no packet gets unless one of their rules lets it
 * @param foldTransitions whether a policy's rule calls all its stages, saving a lookup for each
 */
public record FlowBricksSettings(
    Map<String, Endpoint> controllers,
    List<Policy> policies,
    List<String> dropUnmatched,
    @Default("false") boolean foldTransitions) {

  /** Which controllers some traffic passes. Of the policies that match, the highest one counts. */
  public record Policy(
      Optional<Match> match,
      Expression expression,
      @Default("100") @Range(min = "0", max = "30000") int priority) {
    Match traffic() {
      return match.orElse(Match.ANY);
    }
  }

  public FlowBricksSettings {
    checkArgument(
        !controllers.isEmpty() && controllers.size() <= Share.PARTS,
        "give from 1 to %s controllers, as NAME: HOST:PORT",
        Share.PARTS);
    checkArgument(
        Set.copyOf(controllers.values()).size() == controllers.size(),
        "two controllers have the same address");
    for (String name : controllers.keySet()) {
      checkArgument(
          Expression.NAME.matcher(name).matches(),
          "'%s' cannot name a controller: use a letter, then letters, digits, _ and -",
          name);
    }
    for (String name : dropUnmatched) {
      checkArgument(controllers.containsKey(name), "drop-unmatched: %s is no controller", name);
    }
    checkArgument(!policies.isEmpty(), "give at least one policy; other traffic is dropped");
    for (int i = 0; i < policies.size(); i++) {
      policies.get(i).expression().checkNames(controllers.keySet());
      checkDistinct(policies.get(i), policies.subList(0, i));
    }
  }

  private static void checkDistinct(Policy policy, List<Policy> others) {
    for (Policy other : others) {
      checkArgument(
          other.priority() != policy.priority()
              || other.traffic().intersect(policy.traffic()).isEmpty(),
          "the policies '%s' and '%s' match the same traffic at priority %s; raise one",
          other.expression(),
          policy.expression(),
          policy.priority());
    }
  }

  /** Returns the controllers that some policy puts in parallel with another. */
  Set<String> parallel() {
    return policies.stream()
        .flatMap(policy -> policy.expression().names().stream())
        .filter(stage -> stage.size() > 1)
        .flatMap(List::stream)
        .collect(Collectors.toSet());
  }
}
