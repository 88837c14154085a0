package dev.holdfast.agent.command;

import dev.holdfast.agent.program.Program;
import java.time.Duration;
import java.util.Map;
import java.util.ServiceLoader;
import java.util.TreeMap;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** {@code holdfast agent}. */
@Command(
    name = "agent",
    synopsisSubcommandLabel = "COMMAND",
    description = "Attach, list and remove the eBPF programs on this machine.")
public final class AgentCommand {
  private AgentCommand() {}

  /** Builds the command, with a parser for durations as users write them. */
  public static CommandLine create(Function<String, Duration> durations) {
    Map<String, Program> programs = new TreeMap<>();
    for (Program program : ServiceLoader.load(Program.class)) {
      programs.put(program.getClass().getAnnotation(Command.class).name(), program);
    }
    CommandSpec attach = CommandSpec.create();
    attach
        .usageMessage()
        .synopsisSubcommandLabel("PROGRAM")
        .commandListHeading("Programs:%n")
        .description("Attach a program, or change its options. It stays until it is removed.");
    programs.forEach((name, program) -> attach.addSubcommand(name, AttachCommand.of(program)));
    CommandLine agent =
        new CommandLine(new AgentCommand())
            .addSubcommand("attach", new CommandLine(attach))
            .addSubcommand(new ListCommand(programs))
            .addSubcommand(new RemoveCommand(programs));
    addHelp(agent);
    return agent.registerConverter(Duration.class, text -> convert(durations, text));
  }

  private static Duration convert(Function<String, Duration> durations, String text) {
    try {
      return durations.apply(text);
    } catch (IllegalArgumentException e) {
      throw new CommandLine.TypeConversionException(e.getMessage());
    }
  }

  private static void addHelp(CommandLine command) {
    command
        .getCommandSpec()
        .addOption(
            OptionSpec.builder("-h", "--help")
                .usageHelp(true)
                .description("Show this help.")
                .build());
    command.getSubcommands().values().forEach(AgentCommand::addHelp);
  }
}
