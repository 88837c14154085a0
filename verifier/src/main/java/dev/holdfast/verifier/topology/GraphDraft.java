package dev.holdfast.verifier.topology;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The nodes and edges of a GML or GraphML file. Nodes become s1, s2 and so on, in file order. */
final class GraphDraft {
  static final int MAX_DEPTH = 32;

  private record Vertex(int line, String name, String label, int hosts) {}

  private record Edge(int line, String source, String target) {}

  private final Map<String, Vertex> vertices = new LinkedHashMap<>();
  private final List<Edge> edges = new ArrayList<>();
  private boolean directed;

  void setDirected() {
    directed = true;
  }

  /** Takes a node's attributes under lower-case names. */
  void addNode(int line, Map<String, String> attributes) {
    String id = required(line, attributes, "node", "id");
    String hosts = attributes.getOrDefault("hosts", "1").strip();
    if (!hosts.matches("\\d{1,4}")) {
      throw new BrokenGraphException(line, "'hosts' must be from 0 to 9999, not '" + hosts + "'");
    }
    String label = attributes.getOrDefault("label", id).strip();
    Vertex vertex = new Vertex(line, "s" + (vertices.size() + 1), label, Integer.parseInt(hosts));
    Vertex first = vertices.putIfAbsent(id, vertex);
    if (first != null) {
      throw new BrokenGraphException(
          line, "the node on line " + first.line + " has id " + id + " too");
    }
  }

  void addEdge(int line, Map<String, String> attributes) {
    edges.add(
        new Edge(
            line,
            required(line, attributes, "edge", "source"),
            required(line, attributes, "edge", "target")));
  }

  private static String required(int line, Map<String, String> given, String what, String key) {
    String value = given.get(key);
    if (value == null) {
      throw new BrokenGraphException(line, "this " + what + " has no '" + key + "'");
    }
    return value.strip();
  }

  Blueprint finish() {
    if (vertices.isEmpty()) {
      throw new BrokenGraphException(0, "the graph has no node");
    }
    Blueprint blueprint = new Blueprint().withOnlyGivenHosts();
    int hosts = 0;
    for (Vertex vertex : vertices.values()) {
      at(vertex.line, () -> blueprint.addSwitch(vertex.name, vertex.label));
      for (int i = 0; i < vertex.hosts; i++) {
        String host = "h" + ++hosts;
        at(vertex.line, () -> blueprint.addHost(host, vertex.name, List.of()));
      }
    }
    // In a directed graph, an edge and its opposite are the two directions of one link.
    Multiset<String> awaited = HashMultiset.create();
    for (Edge edge : edges) {
      String a = nameOf(edge, edge.source);
      String b = nameOf(edge, edge.target);
      // A loop on one node, which some maps have, can carry nothing.
      if (!a.equals(b) && !(directed && awaited.remove(a + "-" + b))) {
        awaited.add(b + "-" + a);
        at(edge.line, () -> blueprint.connect(a, b, Blueprint.DEFAULT_CAPACITY));
      }
    }
    return blueprint;
  }

  private String nameOf(Edge edge, String id) {
    Vertex vertex = vertices.get(id);
    if (vertex == null) {
      throw new BrokenGraphException(
          edge.line, "this edge ends at '" + id + "', which no node has as its id");
    }
    return vertex.name;
  }

  private static void at(int line, Runnable change) {
    try {
      change.run();
    } catch (IllegalArgumentException e) {
      throw new BrokenGraphException(line, String.valueOf(e.getMessage()));
    }
  }

  static BrokenGraphException tooDeep(int line) {
    return new BrokenGraphException(line, "this is nested more than " + MAX_DEPTH + " deep");
  }
}
