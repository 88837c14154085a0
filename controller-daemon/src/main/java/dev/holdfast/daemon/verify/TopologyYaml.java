package dev.holdfast.daemon.verify;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Bandwidth;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.daemon.binding.Binder;
import dev.holdfast.daemon.binding.Node;
import dev.holdfast.daemon.binding.Problem;
import dev.holdfast.daemon.binding.Spelling;
import dev.holdfast.daemon.binding.YamlReader;
import dev.holdfast.verifier.topology.Blueprint;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Reads the YAML form of a topology, and finds every problem in one pass. */
final class TopologyYaml {
  private record Document(Node switches, Node links, Node hosts) {}

  private record Cable(List<String> between, Optional<Bandwidth> rate) {}

  private record Placement(String at, List<IpAddress> ip) {}

  private final List<Problem> problems;
  private final Binder binder;
  private final Blueprint blueprint = new Blueprint();

  private TopologyYaml(List<Problem> problems) {
    this.problems = problems;
    binder = new Binder(Path.of(""), problems);
  }

  static Blueprint read(String text, List<Problem> problems) {
    TopologyYaml reader = new TopologyYaml(problems);
    YamlReader.read(text, problems)
        .flatMap(root -> reader.binder.bind(root, Document.class))
        .ifPresent(reader::read);
    return reader.blueprint;
  }

  private void read(Document document) {
    for (Node item : items(document.switches)) {
      bind(item, String.class, "switches", name -> blueprint.addSwitch(name.strip(), ""));
    }
    items(document.links).forEach(this::link);
    for (Node.Entry host : binder.entries(document.hosts, "hosts").orElse(List.of())) {
      String name = host.key().text();
      String field = "hosts." + name;
      if (host.value() instanceof Node.Entries) {
        bind(host.value(), Placement.class, field, place -> addHost(name, place.at, place.ip));
      } else {
        bind(host.value(), String.class, field, at -> addHost(name, at, List.of()));
      }
    }
  }

  private void link(Node item) {
    if (item instanceof Node.Entries) {
      bind(item, Cable.class, "links", this::connect);
    } else if (item instanceof Node.Items) {
      Node.Entry ends = new Node.Entry(new Node.Text(item.line(), "between"), item);
      link(new Node.Entries(item.line(), List.of(ends)));
    } else {
      bind(item, String.class, "links", this::connect);
    }
  }

  private void connect(String link) {
    checkArgument(
        link.matches("[^-]+-[^-]+"),
        "'%s' is not a link: write s1-s2, or [a, b] for names with dashes",
        link);
    blueprint.add(link);
  }

  private void connect(Cable cable) {
    checkArgument(cable.between.size() == 2, "a link has two ends, not %s", cable.between.size());
    blueprint.connect(
        cable.between.get(0),
        cable.between.get(1),
        cable.rate.map(Bandwidth::bitsPerSecond).orElse(Blueprint.DEFAULT_CAPACITY));
  }

  /** A misspelt switch would otherwise become an island, where nothing can be violated. */
  private void addHost(String name, String at, List<IpAddress> addresses) {
    if (!blueprint.switchNames().contains(at)) {
      throw new IllegalArgumentException(
          "there is no switch '" + at + "'; " + Spelling.advice(at, blueprint.switchNames()));
    }
    blueprint.addHost(name, at, addresses);
  }

  private <T> void bind(Node node, Class<T> type, String field, Consumer<T> use) {
    try {
      binder.bind(node, type, field, node.line()).ifPresent(use);
    } catch (IllegalArgumentException e) {
      problems.add(new Problem(node.line(), field, String.valueOf(e.getMessage())));
    }
  }

  private static List<Node> items(Node node) {
    if (node instanceof Node.Items list) {
      return list.items();
    }
    return node instanceof Node.Nothing ? List.of() : List.of(node);
  }
}
