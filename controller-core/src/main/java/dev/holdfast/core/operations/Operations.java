package dev.holdfast.core.operations;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.network.NetworkMonitor;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** What an operator, who is no app, can watch and change. Any thread may call. */
public final class Operations {
  /** The owner of static rules. The protection app protects their outputs like any app's. */
  public static final Owner STATIC = new Owner("static", 63, true);

  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final Programs programs;
  private final NetworkMonitor monitor;

  private final Loop loop;
  private final Activity activity;

  /** {@code loop} is the monitor's. */
  public Operations(Programs programs, NetworkMonitor monitor, Loop loop, Activity activity) {
    this.programs = programs;
    this.monitor = monitor;
    this.loop = loop;
    this.activity = activity;
  }

  /** Passes on every snapshot from now on, on the network loop, which it must not hold up. */
  public void watch(Consumer<Network> listener) {
    loop.execute(() -> monitor.watch(listener));
  }

  /** Installs the rule under the name, in place of any before. The future is as for an app's. */
  public CompletableFuture<Void> install(String name, StaticRule rule) {
    return programs.install(
        STATIC, name, Program.builder().add(rule.switchId(), rule.toRule()).build());
  }

  public CompletableFuture<Void> remove(String name) {
    return programs.install(STATIC, name, Program.EMPTY);
  }

  /**
   * Makes these the links that are out of service. Apps see them go and plan around them, while
   * they still carry what is on its way. They are probed as ever, and so can return at once.
   */
  public void drain(Set<Link> links) {
    Set<Link> copy = Set.copyOf(links);
    loop.execute(() -> monitor.drain(copy));
  }

  /** Gives true once all that has happened so far is on the switches, or false after 20 s. */
  public CompletableFuture<Boolean> whenQuiet() {
    CompletableFuture<Boolean> quiet = new CompletableFuture<>();
    long deadline = loop.now() + PATIENCE.toNanos();
    activity.whenIdle(loop, PATIENCE, () -> quiet.complete(loop.now() - deadline < 0));
    return quiet;
  }
}
