package dev.holdfast.daemon.binding;

import java.util.List;
import java.util.Optional;

/** A piece of a YAML or JSON document. Scalars stay text until their type is known. */
public sealed interface Node {
  /** Returns the line on which it starts, counted from 1, or 0 if that is not known. */
  int line();

  /** Returns the entry with this key, if this is a mapping that has one. */
  default Optional<Entry> entry(String key) {
    return this instanceof Entries mapping
        ? mapping.entries().stream().filter(entry -> entry.key().text().equals(key)).findFirst()
        : Optional.empty();
  }

  /** A single value. */
  record Text(int line, String text) implements Node {}

  /** No value; {@code explicit} if the author wrote {@code null} and did not just stop. */
  record Nothing(int line, boolean explicit) implements Node {}

  /** A list. */
  record Items(int line, List<Node> items) implements Node {}

  /** A mapping, in the order written. */
  record Entries(int line, List<Entry> entries) implements Node {}

  /** A key of a mapping, and its value. */
  record Entry(Text key, Node value) {}
}
