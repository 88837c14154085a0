package dev.holdfast.agent.program;

import dev.holdfast.agent.kernel.CgroupSite;
import dev.holdfast.agent.kernel.Site;
import java.util.List;
import picocli.CommandLine.Mixin;

/**
 * A program for the sockets of a cgroup and its descendants, such as sock_ops or cgroup_skb. One
 * that has tc functions too mixes in a {@link PortChoice} and adds ports to both lists of sites.
 */
public abstract non-sealed class CgroupProgram extends Program {
  @Mixin private CgroupChoice cgroups = new CgroupChoice();

  @Override
  public List<? extends Site> chosenSites() {
    if (cgroups.isEmpty()) {
      throw new IllegalArgumentException("say where, with --cgroup");
    }
    return cgroups.resolve();
  }

  @Override
  public List<? extends Site> possibleSites() {
    return CgroupSite.all();
  }
}
