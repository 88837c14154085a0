package dev.holdfast.agent.program;

import dev.holdfast.agent.kernel.PortSite;
import java.util.List;
import picocli.CommandLine.Mixin;

/** A program for network interfaces, with the tc functions on_ingress, on_egress or both. */
public abstract non-sealed class PortProgram extends Program {
  @Mixin private PortChoice ports = new PortChoice();

  @Override
  public List<PortSite> chosenSites() {
    if (ports.isEmpty()) {
      throw new IllegalArgumentException("say where, with --bridge or --port");
    }
    return ports.resolve();
  }

  @Override
  public final List<PortSite> possibleSites() {
    return PortSite.all();
  }
}
