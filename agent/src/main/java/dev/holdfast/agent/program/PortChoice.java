package dev.holdfast.agent.program;

import dev.holdfast.agent.kernel.AgentException;
import dev.holdfast.agent.kernel.PortSite;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The options that name network interfaces. */
public final class PortChoice {
  @Option(
      names = "--bridge",
      paramLabel = "BRIDGE",
      split = ",",
      description = "Every port that this Open vSwitch bridge has now. May be repeated.")
  private List<String> bridges = new ArrayList<>();

  @Option(
      names = "--port",
      paramLabel = "INTERFACE",
      split = ",",
      description = "A network interface. May be repeated.")
  private List<String> ports = new ArrayList<>();

  public boolean isEmpty() {
    return bridges.isEmpty() && ports.isEmpty();
  }

  public List<PortSite> resolve() {
    return Stream.concat(
            bridges.stream().flatMap(bridge -> portsOf(bridge).stream()),
            ports.stream().map(PortChoice::port))
        .distinct()
        .toList();
  }

  private static PortSite port(String name) {
    return PortSite.named(name)
        .orElseThrow(
            () -> new IllegalArgumentException("this network namespace has no interface " + name));
  }

  private static List<PortSite> portsOf(String bridge) {
    // Patch and tunnel ports have no interface, and so no hooks.
    List<PortSite> found =
        listInterfaces(bridge).lines().flatMap(name -> PortSite.named(name).stream()).toList();
    if (found.isEmpty()) {
      throw new IllegalArgumentException(bridge + " has no port in this network namespace");
    }
    return found;
  }

  private static String listInterfaces(String bridge) {
    try {
      Process process =
          new ProcessBuilder("ovs-vsctl", "--timeout=10", "--", "list-ifaces", bridge).start();
      String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      String errors = new String(process.getErrorStream().readAllBytes(), StandardCharsets.UTF_8);
      if (process.onExit().join().exitValue() == 0) {
        return output;
      }
      if (errors.contains("no bridge named")) {
        throw new IllegalArgumentException("Open vSwitch has no bridge " + bridge);
      }
      throw new AgentException("cannot list the ports of " + bridge + ": " + errors.strip());
    } catch (IOException e) {
      throw new AgentException(
          "--bridge needs ovs-vsctl on the PATH: install it, or name the ports with --port", e);
    }
  }
}
