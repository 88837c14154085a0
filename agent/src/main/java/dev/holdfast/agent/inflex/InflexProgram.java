package dev.holdfast.agent.inflex;

import dev.holdfast.agent.kernel.PortSite;
import dev.holdfast.agent.kernel.Site;
import dev.holdfast.agent.program.CgroupProgram;
import dev.holdfast.agent.program.PortChoice;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Lets a cgroup's TCP connections ask the network for another path. */
@Command(
    name = "inflex",
    description =
        "Has a cgroup's TCP connections ask for another path when they stall. Run it on the host,"
            + " with --cgroup and the --port by which they leave.")
public final class InflexProgram extends CgroupProgram {
  @Mixin private PortChoice ports = new PortChoice();

  @Override
  public List<Site> chosenSites() {
    List<? extends Site> cgroups = super.chosenSites();
    if (ports.isEmpty()) {
      throw new IllegalArgumentException(
          "inflex marks packets as they leave the host: name its interfaces with --port");
    }
    return both(ports.resolve(), cgroups);
  }

  @Override
  public List<Site> possibleSites() {
    return both(PortSite.all(), super.possibleSites());
  }

  @Override
  public List<String> counters() {
    return List.of("timeout-requests", "duplicate-requests", "replies");
  }

  @Override
  public boolean sharesMaps() {
    return true;
  }

  private static List<Site> both(List<? extends Site> ports, List<? extends Site> cgroups) {
    return Stream.<Site>concat(ports.stream(), cgroups.stream()).toList();
  }
}
