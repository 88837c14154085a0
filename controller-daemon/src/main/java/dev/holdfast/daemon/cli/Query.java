package dev.holdfast.daemon.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** A command that shows one resource of a running daemon. */
abstract class Query implements Runnable {
  @Spec CommandSpec command;
  @Mixin ApiClient api;

  @Option(names = "--json", description = "Print the API's JSON.")
  boolean json;

  /** Returns the path under {@code /api/v1}, with any query. */
  abstract String resource();

  abstract Table tabulate(JsonNode answer);

  @Override
  public void run() {
    JsonNode answer = api.get(resource());
    if (json) {
      out().println(answer.toPrettyString());
    } else {
      tabulate(answer).print(out());
    }
  }

  PrintWriter out() {
    return command.commandLine().getOut();
  }

  static String parameter(String name, @Nullable String value) {
    return value == null ? "" : name + "=" + URLEncoder.encode(value, StandardCharsets.UTF_8) + "&";
  }

  static String text(JsonNode object, String field) {
    return object.path(field).asText("");
  }

  static String joined(JsonNode list) {
    return list.valueStream().map(JsonNode::asText).collect(Collectors.joining(", "));
  }

  /** Names a port, as in {@code s1:2}. */
  static String place(JsonNode place) {
    return text(place, "switchName") + ":" + text(place, "port");
  }

  static String rate(double bitsPerSecond) {
    List<String> units = List.of("bps", "kbps", "Mbps", "Gbps");
    int unit = 0;
    double scaled = bitsPerSecond;
    for (; scaled >= 1000 && unit < units.size() - 1; unit++) {
      scaled /= 1000;
    }
    return String.format(Locale.ROOT, "%.1f", scaled).replace(".0", "") + units.get(unit);
  }
}
