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
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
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

  public static void main(String[] arguments) throws Exception {
    // Just to label channels, Netty would search every interface, and a switch's host has many.
    System.setProperty("io.netty.machineId", "02:00:00:00:00:00");
    // Its allocator would load the flight recorder, to offer events that nobody reads.
    System.setProperty("io.netty.jfr.enabled", "false");
    // It would take a stack trace for one buffer in 128, while a packet waits.
    System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
    PrintWriter err = writer(System.err);
    System.exit(
        isPlainRun(arguments)
            ? run(Path.of(arguments[2]), err)
            : execute(writer(System.out), err, arguments));
  }

  /** Picocli's classes are too old for the class archive, and would be a third of the start. */
  private static boolean isPlainRun(String[] arguments) {
    return arguments.length == 3
        && arguments[0].equals("run")
        && (arguments[1].equals("--config") || arguments[1].equals("-c"))
        && !arguments[2].startsWith("-");
  }

  private static int run(Path config, PrintWriter err) throws Exception {
    try {
      return RunCommand.serve(config);
    } catch (RuntimeException e) {
      return failed(e, err);
    }
  }

  /** Runs a command line, and returns its exit code. */
  public static int execute(PrintWriter out, PrintWriter err, String... arguments) {
    int exitCode =
        commands()
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler(Main::misused)
            .setExecutionExceptionHandler((e, command, parsed) -> failed(e, err))
            .execute(arguments);
    out.flush();
    err.flush();
    return exitCode;
  }

  /** Returns every command, with its flags. */
  public static CommandLine commands() {
    CommandLine line = new CommandLine(new Main());
    COMMANDS.forEach(line::addSubcommand);
    return line.addSubcommand(AgentCommand.create(Durations::parse));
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

  private static int failed(Exception e, PrintWriter err) throws Exception {
    if (e instanceof InvalidDocumentException invalid) {
      invalid.lines().forEach(problem -> err.println(PlainText.escape(problem)));
      return Failure.BAD_INPUT;
    } else if (e instanceof Failure failure) {
      err.println("holdfast: " + PlainText.escape(String.valueOf(e.getMessage())));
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
