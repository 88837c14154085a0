package dev.holdfast.core.pipeline;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Loop;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * Keeps the rules that trust ports and flood in step with the topology. Their plan covers every
 * switch, so it gives way to the apps' repairs, and one plan serves all the changes that came while
 * it waited. Network loop only.
 */
final class FabricRules {
  /** How long the apps' repairs have the controller and the switches to themselves. */
  private static final Duration HEAD_START = Duration.ofMillis(50);

  private final Programs programs;
  private final Loop loop;
  private final Activity activity;

  private Supplier<Program> planner = () -> Program.EMPTY;
  private CompletableFuture<Void> installed = CompletableFuture.completedFuture(null);
  private boolean due;

  FabricRules(Programs programs, Loop loop, Activity activity) {
    this.programs = programs;
    this.loop = loop;
    this.activity = activity;
  }

  void update(Topology topology, boolean floods, boolean lostLinks) {
    planner = () -> FabricPlanner.plan(topology, floods);
    if (due) {
      return;
    }
    due = true;
    activity.begin();
    CompletableFuture<Void> turn = new CompletableFuture<>();
    installed =
        turn.thenCompose(come -> programs.caughtUp()).thenComposeAsync(caughtUp -> install(), loop);
    if (lostLinks) {
      loop.after(HEAD_START, () -> turn.complete(null));
    } else {
      turn.complete(null);
    }
  }

  private CompletableFuture<Void> install() {
    due = false;
    // This task is itself counted, until it has queued the program.
    activity.end();
    return programs.install(SharedRules.OWNER, "fabric", planner.get());
  }

  /** A program that is replaced completes early, so this then waits for its replacement. */
  CompletableFuture<Void> whenInstalled() {
    CompletableFuture<Void> awaited = installed;
    return awaited
        .exceptionally(refused -> null)
        .thenComposeAsync(
            done ->
                awaited == installed ? CompletableFuture.completedFuture(null) : whenInstalled(),
            loop);
  }
}
