package dev.holdfast.core.pipeline;

import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.loop.Loop;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Keeps the core's own rules in step with the network and the layout. Network loop only. */
public final class SharedRules {
  public static final Owner OWNER = new Owner("the core", Layout.CORE_SLOT, true);

  private final Programs programs;
  private Network network = Network.EMPTY;
  private List<Rule> frame = List.of();
  private boolean floods;
  private CompletableFuture<Void> fabric = CompletableFuture.completedFuture(null);

  public SharedRules(Programs programs) {
    this.programs = programs;
  }

  public void setLayout(Layout layout) {
    frame = FramePlanner.plan(layout);
    floods = !layout.relays();
    network.topology().switches().forEach(each -> installFrame(each.id()));
    installFabric();
  }

  public void setNetwork(Network changed) {
    Network previous = network;
    network = changed;
    if (!changed.topology().equals(previous.topology())) {
      missingFrom(previous.topology(), changed.topology()).forEach(this::installFrame);
      missingFrom(changed.topology(), previous.topology())
          .forEach(id -> programs.install(OWNER, id, Program.EMPTY));
      installFabric();
    }
    for (Host host : changed.hosts()) {
      if (!previous.host(host.mac()).equals(Optional.of(host))) {
        programs.install(OWNER, host.mac(), HostRules.plan(host));
      }
    }
    for (Host host : previous.hosts()) {
      if (changed.host(host.mac()).isEmpty()) {
        programs.install(OWNER, host.mac(), Program.EMPTY);
      }
    }
  }

  private static Stream<DatapathId> missingFrom(Topology topology, Topology other) {
    return other.switches().stream().map(Switch::id).filter(id -> topology.find(id).isEmpty());
  }

  private void installFrame(DatapathId switchId) {
    Program.Builder program = Program.builder();
    frame.forEach(rule -> program.add(switchId, rule));
    programs.install(OWNER, switchId, program.build());
  }

  private void installFabric() {
    fabric = programs.install(OWNER, "fabric", FabricPlanner.plan(network.topology(), floods));
  }

  /** A program that is replaced completes early, so this then waits for its replacement. */
  public CompletableFuture<Void> whenFabricInstalled(Loop loop) {
    CompletableFuture<Void> awaited = fabric;
    return awaited
        .exceptionally(refused -> null)
        .thenComposeAsync(
            done ->
                awaited == fabric
                    ? CompletableFuture.completedFuture(null)
                    : whenFabricInstalled(loop),
            loop);
  }
}
