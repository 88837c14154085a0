package dev.holdfast.core.pipeline;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Loop;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Keeps the core's own rules in step with the network and the layout. Network loop only. */
public final class SharedRules {
  public static final Owner OWNER = new Owner("the core", Layout.CORE_SLOT, true);

  private final Programs programs;
  private final FabricRules fabric;
  private final boolean paced;
  private Network network = Network.EMPTY;
  private List<Rule> frame = List.of();
  private boolean floods;

  /**
   * With {@code paced}, flooding is repaired a moment after the apps have been told of a failure.
   */
  public SharedRules(Programs programs, Loop loop, Activity activity, boolean paced) {
    this.paced = paced;
    this.programs = programs;
    fabric = new FabricRules(programs, loop, activity);
  }

  public void setLayout(Layout layout) {
    frame = FramePlanner.plan(layout);
    floods = !layout.relays();
    network.topology().switches().forEach(this::installFrame);
    fabric.update(network.topology(), floods, false);
  }

  public void setNetwork(Network changed) {
    Network previous = network;
    network = changed;
    if (!changed.topology().equals(previous.topology())) {
      changed.topology().switchesMissingFrom(previous.topology()).forEach(this::installFrame);
      previous
          .topology()
          .switchesMissingFrom(changed.topology())
          .forEach(gone -> programs.install(OWNER, gone.id(), Program.EMPTY));
      fabric.update(
          changed.topology(),
          floods,
          paced && changed.topology().links().size() < previous.topology().links().size());
    }
    if (!changed.hosts().equals(previous.hosts())) {
      updateHosts(previous, changed);
    }
  }

  private void updateHosts(Network previous, Network changed) {
    for (Host host : changed.hosts()) {
      if (!host.equals(previous.host(host.mac()).orElse(null))) {
        programs.install(OWNER, host.mac(), HostRules.plan(host));
      }
    }
    for (Host host : previous.hosts()) {
      if (changed.host(host.mac()).isEmpty()) {
        programs.install(OWNER, host.mac(), Program.EMPTY);
      }
    }
  }

  private void installFrame(Switch device) {
    Program.Builder program = Program.builder();
    frame.forEach(rule -> program.add(device.id(), rule));
    programs.install(OWNER, device.id(), program.build());
  }

  /**
   * Completes on the loop once the switches admit packets at the latest snapshot's fabric ports.
   */
  public CompletableFuture<Void> whenFabricInstalled() {
    return fabric.whenInstalled();
  }
}
