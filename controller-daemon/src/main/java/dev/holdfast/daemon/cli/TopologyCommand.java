package dev.holdfast.daemon.cli;

import com.google.common.collect.Maps;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.daemon.http.Json;
import dev.holdfast.daemon.logging.PlainText;
import dev.holdfast.daemon.verify.TopologySource;
import dev.holdfast.verifier.topology.Blueprint;
import dev.holdfast.verifier.topology.Shapes;
import dev.holdfast.verifier.walk.Names;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "topology",
    description = "Check a topology, and show how it is named and numbered.")
final class TopologyCommand implements Runnable {
  record SwitchView(long id, String name, String label, List<PortView> ports) {}

  /** {@code to} is a host, or a switch and port; {@code addresses} are that host's. */
  record PortView(int number, String to, long capacity, List<IpAddress> addresses) {}

  @Spec CommandSpec command;

  @Parameters(paramLabel = "FILE", description = "GraphML, GML, YAML, or " + Shapes.FORMS + ".")
  String name;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public void run() {
    Blueprint blueprint = TopologySource.read(name);
    Network network = blueprint.build();
    Map<PortId, Host> hosts = Maps.uniqueIndex(network.hosts(), Host::location);
    List<SwitchView> switches = new ArrayList<>();
    for (Switch each : network.topology().switches()) {
      List<PortView> ports =
          each.ports().stream().map(port -> view(network.topology(), each, port, hosts)).toList();
      switches.add(
          new SwitchView(each.id().value(), each.name(), blueprint.label(each.name()), ports));
    }
    PrintWriter out = command.commandLine().getOut();
    if (json) {
      out.println(Json.write(switches));
    } else {
      switches.forEach(each -> out.println(PlainText.escape(line(each))));
    }
  }

  private static PortView view(
      Topology topology, Switch owner, Port port, Map<PortId, Host> hosts) {
    PortId id = new PortId(owner.id(), port.number());
    Host host = hosts.get(id);
    return new PortView(
        port.number(),
        host == null ? topology.name(topology.linkFrom(id).orElseThrow().to()) : Names.of(host),
        port.capacity(),
        host == null ? List.of() : host.addresses());
  }

  private static String line(SwitchView view) {
    return view.name
        + (view.label.isEmpty() ? "" : " (" + view.label + ")")
        + view.ports.stream()
            .map(port -> "  " + port.number + "=" + port.to)
            .collect(Collectors.joining());
  }
}
