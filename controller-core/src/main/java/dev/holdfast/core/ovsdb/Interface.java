package dev.holdfast.core.ovsdb;

import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** A switch port's row in the {@code Interface} table, and the database that has it. */
record Interface(OvsdbClient database, Row row) {
  /** The columns that {@link #byPort} and the users of its rows read. */
  static final Map<String, List<String>> COLUMNS =
      Map.of(
          "Bridge", List.of("datapath_id", "ports"),
          "Port", List.of("interfaces"),
          "Interface", List.of("ofport", "mtu", "bfd", "bfd_status", "external_ids"));

  static Map<PortId, Interface> byPort(List<OvsdbClient> databases) {
    Map<PortId, Interface> found = new HashMap<>();
    for (OvsdbClient database : databases) {
      for (Row bridge : database.rows("Bridge").values()) {
        bridge.set("datapath_id").stream()
            .filter(DatapathId::isValid)
            .forEach(id -> collect(database, bridge, DatapathId.parse(id), found));
      }
    }
    return Map.copyOf(found);
  }

  private static void collect(
      OvsdbClient database, Row bridge, DatapathId id, Map<PortId, Interface> found) {
    referenced(database, bridge, "ports", "Port")
        .flatMap(port -> referenced(database, port, "interfaces", "Interface"))
        .forEach(
            row ->
                row.integer("ofport").stream()
                    .filter(number -> number > 0)
                    .forEach(
                        number -> found.put(new PortId(id, number), new Interface(database, row))));
  }

  private static Stream<Row> referenced(
      OvsdbClient database, Row row, String column, String table) {
    return row.set(column).stream().map(database.rows(table)::get).filter(Objects::nonNull);
  }
}
