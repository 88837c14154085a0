package dev.holdfast.agent.command;

import dev.holdfast.agent.kernel.AgentException;
import dev.holdfast.agent.kernel.Kernel;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** A command that reads or changes what is attached. Such commands take turns. */
abstract class KernelCommand implements Callable<Integer> {
  private static final Path LOCK = Path.of("/run/holdfast-agent.lock");

  @Spec CommandSpec spec;

  /** Rejects bad usage, which needs no privilege. */
  void checkUsage() {}

  abstract void run(PrintWriter out);

  @Override
  public final Integer call() {
    try {
      checkUsage();
      Kernel.requireAccess();
      try (FileChannel lock =
          FileChannel.open(LOCK, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
        lock.lock();
        run(spec.commandLine().getOut());
      }
      return ExitCode.OK;
    } catch (IllegalArgumentException e) {
      return fail(e.getMessage(), ExitCode.USAGE);
    } catch (AgentException e) {
      return fail(e.getMessage(), ExitCode.SOFTWARE);
    } catch (IOException e) {
      return fail("cannot lock " + LOCK + ": is /run writable?", ExitCode.SOFTWARE);
    }
  }

  private int fail(@Nullable String message, int code) {
    spec.commandLine().getErr().println("holdfast agent: " + message);
    return code;
  }
}
