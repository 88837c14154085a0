package dev.holdfast.daemon.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterables;
import dev.holdfast.daemon.logging.PlainText;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The commands that show the state of a running daemon. */
final class Queries {
  private Queries() {}

  @Command(name = "status", description = "Show a summary of the running daemon.")
  static final class Status extends Query {
    @Override
    String resource() {
      return "status";
    }

    @Override
    Table tabulate(JsonNode status) {
      Table table = new Table("Holdfast", PlainText.escape(text(status, "version")));
      table.add("Started", text(status, "started"));
      table.add("Settled", status.path("settled").asBoolean() ? "yes" : "no");
      table.add("Switches", counts(status.path("switches")));
      table.add("Links", counts(status.path("links")));
      table.add("Hosts", text(status, "hosts"));
      status.path("apps").forEach(app -> table.add("App " + text(app, "name"), text(app, "state")));
      JsonNode config = status.path("configuration");
      table.add("Configuration", text(config, "file"));
      config.path("errors").forEach(error -> table.add("Not applied", error.asText()));
      if (!config.path("restartNeeded").isEmpty()) {
        table.add("Needs a restart", joined(config.path("restartNeeded")));
      }
      return table;
    }

    private static String counts(JsonNode byState) {
      return byState
          .propertyStream()
          .map(count -> count.getValue().asText() + " " + count.getKey())
          .collect(Collectors.joining(", "));
    }
  }

  @Command(name = "switches", description = "List the switches.")
  static final class Switches extends Query {
    @Override
    String resource() {
      return "switches?all=true";
    }

    @Override
    Table tabulate(JsonNode switches) {
      Table table = new Table("NAME", "DATAPATH ID", "STATE", "PORTS UP", "SENDING");
      for (JsonNode each : switches) {
        JsonNode ports = each.path("ports");
        String connected = each.path("synchronized").asBoolean() ? "synchronized" : "connected";
        table.add(
            text(each, "name"),
            text(each, "id"),
            each.path("connected").asBoolean() ? connected : "disconnected",
            ports.valueStream().filter(port -> port.path("up").asBoolean()).count()
                + "/"
                + ports.size(),
            rate(
                ports
                    .valueStream()
                    .mapToDouble(port -> port.at("/sent/bitsPerSecond").asDouble())
                    .sum()));
      }
      return table;
    }
  }

  @Command(name = "links", description = "List the links, failed and drained ones too.")
  static final class Links extends Query {
    @Override
    String resource() {
      return "links?all=true";
    }

    @Override
    Table tabulate(JsonNode links) {
      Table table = new Table("A", "B", "STATE", "CAPACITY", "A TO B", "B TO A", "USED");
      for (JsonNode link : links) {
        table.add(
            place(link.path("a")),
            place(link.path("b")),
            text(link, "state"),
            link.path("capacity").asLong() == 0 ? "" : rate(link.path("capacity").asDouble()),
            rate(link.path("aToB").asDouble()),
            rate(link.path("bToA").asDouble()),
            Math.round(100 * link.path("utilisation").asDouble()) + "%");
      }
      return table;
    }
  }

  @Command(name = "hosts", description = "List the hosts.")
  static final class Hosts extends Query {
    @Override
    String resource() {
      return "hosts";
    }

    @Override
    Table tabulate(JsonNode hosts) {
      Table table = new Table("MAC", "PORT", "ADDRESSES");
      hosts.forEach(
          host -> table.add(text(host, "mac"), place(host), joined(host.path("addresses"))));
      return table;
    }
  }

  @Command(name = "flows", description = "List the rules and groups, with their owners.")
  static final class Flows extends Query {
    @Parameters(arity = "0..1", paramLabel = "SWITCH", description = "A bridge or datapath id.")
    @Nullable String switchName;

    @Option(names = "--owner", paramLabel = "NAME", description = "An app, 'static' or 'core'.")
    @Nullable String owner;

    @Override
    String resource() {
      return "rules?" + parameter("switch", switchName) + parameter("owner", owner);
    }

    @Override
    Table tabulate(JsonNode switches) {
      Table table = new Table("SWITCH", "OWNER", "ENTRY");
      for (JsonNode each : switches) {
        Iterables.concat(each.path("rules"), each.path("groups"))
            .forEach(
                entry -> table.add(text(each, "name"), text(entry, "owner"), text(entry, "text")));
      }
      return table;
    }
  }

  @Command(name = "events", description = "List recent failures, repairs and changes.")
  static final class Events extends Query {
    @Option(
        names = {"-f", "--follow"},
        description = "Keep printing events as they come; with --json, one object a line.")
    boolean follow;

    @Override
    String resource() {
      return "events";
    }

    @Override
    Table tabulate(JsonNode events) {
      Table table = new Table("TIME", "TYPE", "MESSAGE");
      events.forEach(
          each -> table.add(text(each, "time"), text(each, "type"), text(each, "message")));
      return table;
    }

    @Override
    public void run() {
      if (follow) {
        api.follow("events/stream?after=0", this::print);
      } else {
        super.run();
      }
    }

    /** Returns false once nobody reads the output, as after {@code | head}. */
    private boolean print(JsonNode event) {
      String line =
          "%-24s  %-19s  %s"
              .formatted(text(event, "time"), text(event, "type"), text(event, "message"));
      out().println(json ? event.toString() : PlainText.escape(line));
      return !out().checkError();
    }
  }
}
