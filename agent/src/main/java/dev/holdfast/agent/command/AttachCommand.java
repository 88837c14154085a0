package dev.holdfast.agent.command;

import dev.holdfast.agent.kernel.AgentException;
import dev.holdfast.agent.kernel.BpfMaps;
import dev.holdfast.agent.kernel.BpfObject;
import dev.holdfast.agent.kernel.Label;
import dev.holdfast.agent.kernel.Site;
import dev.holdfast.agent.program.Program;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.zip.CRC32;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** {@code holdfast agent attach PROGRAM}. */
@Command
final class AttachCommand extends KernelCommand {
  private static final Set<String> NOT_SETTINGS =
      Set.of("--bridge", "--port", "--cgroup", "--help", "--version");

  private final Program program;

  private AttachCommand(Program program) {
    this.program = program;
  }

  static CommandLine of(Program program) {
    CommandSpec spec = CommandSpec.forAnnotatedObject(new AttachCommand(program));
    return new CommandLine(spec.addMixin("program", CommandSpec.forAnnotatedObject(program)));
  }

  @Override
  void checkUsage() {
    program.settings();
  }

  @Override
  void run(PrintWriter out) {
    List<Site> sites = List.copyOf(program.chosenSites());
    byte[] code = code(spec.name());
    CRC32 build = new CRC32();
    build.update(code);
    Label label = new Label(spec.name(), options(), Long.toHexString(build.getValue()));
    List<List<Site>> instances =
        program.sharesMaps() ? List.of(sites) : sites.stream().map(List::of).toList();
    for (List<Site> together : instances) {
      if (alreadyRuns(label, together)) {
        together.forEach(site -> out.println(spec.name() + " is already on " + site.name()));
      } else {
        attach(code, label, together, out);
      }
    }
  }

  /** Returns whether one and the same instance, with these options and this code, has them all. */
  private static boolean alreadyRuns(Label label, List<Site> sites) {
    List<BpfMaps> running =
        sites.stream().map(site -> new BpfMaps(site.find(label.program()))).toList();
    return running.get(0).label().equals(Optional.of(label))
        && running.stream().allMatch(running.get(0)::sameInstance);
  }

  private void attach(byte[] code, Label label, List<Site> sites, PrintWriter out) {
    try (BpfObject object = BpfObject.load(code, program.settings(), label)) {
      BpfMaps maps = object.maps();
      sites.forEach(site -> program.prepare(site, maps));
      for (Site site : sites) {
        boolean isNew = site.find(label.program()).isEmpty();
        site.attach(label.program(), object, program.order());
        out.println(label.program() + (isNew ? " attached to " : " replaced on ") + site.name());
      }
    }
  }

  private String options() {
    StringJoiner text = new StringJoiner(" ");
    for (OptionSpec option : spec.options()) {
      if (!NOT_SETTINGS.contains(option.longestName())) {
        List<String> values = option.originalStringValues();
        if (values.isEmpty() && option.defaultValue() != null) {
          values = List.of(option.defaultValue());
        }
        values.forEach(value -> text.add(option.longestName() + "=" + value));
      }
    }
    return text.toString();
  }

  static byte[] code(String name) {
    String resource = "/dev/holdfast/agent/objects/" + name + ".bpf.o";
    try (InputStream code = AttachCommand.class.getResourceAsStream(resource)) {
      if (code == null) {
        throw new AgentException(
            "this Holdfast was built without clang or libbpf's headers, so it lacks "
                + name
                + ": run 'bin/install-packages agent', then 'mvn package -DskipTests'");
      }
      return code.readAllBytes();
    } catch (IOException e) {
      throw new AgentException("cannot read " + resource, e);
    }
  }
}
