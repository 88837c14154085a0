package dev.holdfast.apps.flowbricks;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.settings.Endpoint;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;

/** FlowBricks: several unmodified controllers on the same traffic, composed by policies. */
public final class FlowBricksApp implements App<FlowBricksSettings> {
  /** What a reload must know of the run that it replaces, to leave the switches undisturbed. */
  private record Run(Map<String, Integer> parts, Set<String> parallel) {}

  private record Report(String name, String address, int firstTable, boolean parallel) {}

  private volatile Run previous = new Run(Map.of(), Set.of());

  @Override
  public String name() {
    return "flowbricks";
  }

  @Override
  public Class<FlowBricksSettings> settingsType() {
    return FlowBricksSettings.class;
  }

  @Override
  public Needs needs(FlowBricksSettings settings) {
    return Needs.remainingTraffic().withRelay();
  }

  @Override
  public void start(AppContext context, FlowBricksSettings settings) {
    Run before = previous;
    Run run =
        new Run(assignParts(settings.controllers().keySet(), before.parts()), settings.parallel());
    previous = run;
    Steering steering = new Steering(context.pipeline());
    PolicyPlanner planner = new PolicyPlanner(steering, settings, run.parts());
    Function<Set<String>, CompletableFuture<Void>> relay =
        parallel ->
            CompletableFuture.allOf(
                run.parts().entrySet().stream()
                    .map(
                        part ->
                            context
                                .rules()
                                .relay(
                                    guest(settings, part),
                                    new Brick(
                                        steering,
                                        part.getValue(),
                                        parallel.contains(part.getKey()))))
                    .toArray(CompletableFuture[]::new));
    // Rules written for parallel use work in series too, so they bridge the change of policies.
    relay
        .apply(Sets.union(before.parallel(), run.parallel()))
        .thenCompose(
            ready -> {
              context.plan(network -> planner.plan(network.topology()));
              return context.rules().install("plan", planner.plan(context.network().topology()));
            })
        .thenCompose(installed -> relay.apply(run.parallel()));
    context.report(
        () ->
            run.parts().entrySet().stream()
                .map(part -> guest(settings, part))
                .map(
                    guest ->
                        new Report(
                            guest.name(),
                            guest.controller().toString(),
                            guest.share().firstTable(),
                            run.parallel().contains(guest.name())))
                .toList());
  }

  private static Guest guest(FlowBricksSettings settings, Map.Entry<String, Integer> part) {
    Endpoint address = requireNonNull(settings.controllers().get(part.getKey()));
    return new Guest(part.getKey(), address, Share.part(part.getValue()));
  }

  /**
   * Gives each controller the part that it had, or else one that follows from its name, which is
   * the same after a restart. A part that has just been given up is still in the old policies.
   */
  static Map<String, Integer> assignParts(Set<String> names, Map<String, Integer> before) {
    Map<String, Integer> parts = new TreeMap<>(Maps.filterKeys(before, names::contains));
    for (String name : new TreeSet<>(Sets.difference(names, before.keySet()))) {
      int part =
          IntStream.range(0, Share.PARTS)
              .mapToObj(offset -> Math.floorMod(name.hashCode() + offset, Share.PARTS))
              .filter(candidate -> !parts.containsValue(candidate))
              .min(Comparator.comparing(before::containsValue))
              .orElseThrow();
      parts.put(name, part);
    }
    return parts;
  }
}
