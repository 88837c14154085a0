package dev.holdfast.core.ovsdb;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;

/** A row of an OVSDB table, whose values are encoded as in section 5.1 of RFC 7047. */
public record Row(String table, String uuid, JsonNode columns) {
  /** Returns a column's atoms as text. A scalar or an optional is a set of at most one. */
  public List<String> set(String column) {
    JsonNode value = columns.path(column);
    List<String> atoms = new ArrayList<>();
    if (value.path(0).asText().equals("set")) {
      value.path(1).forEach(each -> atoms.add(atom(each)));
    } else if (!value.isMissingNode()) {
      atoms.add(atom(value));
    }
    return atoms;
  }

  public OptionalInt integer(String column) {
    JsonNode value = columns.path(column);
    JsonNode only = value.isArray() ? value.path(1).path(0) : value;
    return only.isInt() ? OptionalInt.of(only.intValue()) : OptionalInt.empty();
  }

  public Map<String, String> map(String column) {
    Map<String, String> pairs = new HashMap<>();
    columns.path(column).path(1).forEach(pair -> pairs.put(atom(pair.path(0)), atom(pair.path(1))));
    return pairs;
  }

  /** Returns an operation that removes keys from a map column, and then adds the given pairs. */
  public Map<String, Object> replacing(
      String column, Collection<String> removed, Map<String, String> added) {
    List<List<String>> pairs =
        added.entrySet().stream().map(pair -> List.of(pair.getKey(), pair.getValue())).toList();
    return Map.of(
        "op",
        "mutate",
        "table",
        table,
        "where",
        List.of(List.of("_uuid", "==", List.of("uuid", uuid))),
        "mutations",
        List.of(
            List.of(column, "delete", List.of("set", removed)),
            List.of(column, "insert", List.of("map", pairs))));
  }

  private static String atom(JsonNode value) {
    return (value.isArray() ? value.path(1) : value).asText();
  }
}
