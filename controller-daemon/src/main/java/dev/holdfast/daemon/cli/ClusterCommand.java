package dev.holdfast.daemon.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.net.UrlEscapers;
import dev.holdfast.daemon.logging.PlainText;
import java.util.Locale;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code holdfast cluster}. */
@Command(
    name = "cluster",
    description = "List the cluster's members, or move switches between them.")
final class ClusterCommand extends Query {
  @Override
  String resource() {
    return "cluster";
  }

  @Override
  Table tabulate(JsonNode cluster) {
    Table table = new Table("MEMBER", "STATE", "SWITCHES");
    for (JsonNode member : cluster.path("members")) {
      String running = text(member, "name").equals(text(cluster, "leader")) ? "leader" : "running";
      String state =
          (member.path("running").asBoolean() ? running : "absent")
              + (member.path("spare").asBoolean() ? ", spare" : "")
              + (member.path("drained").asBoolean() ? ", drained" : "");
      table.add(
          text(member, "name"),
          state,
          String.join(" ", member.path("switches").findValuesAsText("name")));
    }
    return table;
  }

  @Command(name = "migrate", description = "Make a member master of a switch and of its group.")
  void migrate(
      @Mixin ApiClient daemon,
      @Parameters(paramLabel = "SWITCH") String moving,
      @Parameters(paramLabel = "MEMBER") String member) {
    JsonNode answer =
        daemon.change(
            "PUT",
            path(member) + "/switches/" + UrlEscapers.urlPathSegmentEscaper().escape(moving));
    out()
        .printf(
            Locale.ROOT,
            "%s is master of %s (%.1f ms)%n",
            PlainText.escape(member),
            PlainText.escape(moving),
            answer.path("milliseconds").asDouble());
  }

  @Command(name = "drain", description = "Move all switches off a member, and give it no more.")
  void drain(
      @Mixin ApiClient daemon,
      @Parameters(paramLabel = "MEMBER") String member,
      @Option(names = "--undo", description = "Let it take switches again.") boolean undo) {
    tabulate(daemon.change(undo ? "DELETE" : "PUT", path(member) + "/drain")).print(out());
  }

  private static String path(String member) {
    return "cluster/members/" + UrlEscapers.urlPathSegmentEscaper().escape(member);
  }
}
