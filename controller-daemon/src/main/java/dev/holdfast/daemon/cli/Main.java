package dev.holdfast.daemon.cli;

import dev.holdfast.agent.command.AgentCommand;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.Versions;
import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.logging.PlainText;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code holdfast} command. */
@Command(
    name = "holdfast",
    description = "An OpenFlow 1.3 controller that keeps traffic flowing through failures.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    synopsisSubcommandLabel = "COMMAND",
    footer = "%nExit codes: 0 fine, 1 a finding or a failure at run time, 2 bad usage or input.")
public final class Main {
  private static final List<Class<?>> COMMANDS =
      List.of(
          RunCommand.class,
          CheckCommand.class,
          VerifyCommand.class,
          TraceCommand.class,
          TopologyCommand.class,
          SpiderCommand.class,
          Queries.Status.class,
          Queries.Switches.class,
          Queries.Links.class,
          Queries.Hosts.class,
          Queries.Flows.class,
          Queries.Events.class,
          ClusterCommand.class,
          BenchCommand.class,
          CompletionCommand.class);

  private Main() {}

  public static void main(String[] arguments) {
    System.exit(execute(writer(System.out), writer(System.err), arguments));
  }

  /** Runs a command line, and returns its exit code. */
  public static int execute(PrintWriter out, PrintWriter err, String... arguments) {
    CommandLine line = new CommandLine(new Main());
    // Reading every command's annotations would delay the daemon's start.
    if (arguments.length > 0 && arguments[0].equals("run")) {
      line.addSubcommand(RunCommand.class);
    } else {
      COMMANDS.forEach(line::addSubcommand);
      line.addSubcommand(AgentCommand.create(Durations::parse));
    }
    int exitCode =
        line.setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler(Main::misused)
            .setExecutionExceptionHandler(Main::failed)
            .execute(arguments);
    out.flush();
    err.flush();
    return exitCode;
  }

  private static int misused(ParameterException e, String[] arguments) {
    CommandLine line = e.getCommandLine();
    if (arguments.length == 0) {
      line.usage(line.getErr());
    } else {
      line.getErr().println("holdfast: " + PlainText.escape(String.valueOf(e.getMessage())));
      UnmatchedArgumentException.printSuggestions(e, line.getErr());
      line.getErr().println("Try '" + line.getCommandSpec().qualifiedName() + " --help'.");
    }
    return Failure.BAD_INPUT;
  }

  private static int failed(Exception e, CommandLine line, ParseResult parsed) throws Exception {
    if (e instanceof InvalidDocumentException invalid) {
      invalid.lines().forEach(problem -> line.getErr().println(PlainText.escape(problem)));
      return Failure.BAD_INPUT;
    } else if (e instanceof Failure failure) {
      line.getErr().println("holdfast: " + PlainText.escape(String.valueOf(e.getMessage())));
      return failure.exitCode();
    }
    throw e;
  }

  private static PrintWriter writer(OutputStream stream) {
    return new PrintWriter(new OutputStreamWriter(stream, StandardCharsets.UTF_8), true);
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"holdfast " + Versions.holdfast()};
    }
  }
}
