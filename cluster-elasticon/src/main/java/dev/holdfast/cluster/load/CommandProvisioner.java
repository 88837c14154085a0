package dev.holdfast.cluster.load;

import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.cluster.mesh.Mesh;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the configured commands, with the daemon's own output as theirs. */
public final class CommandProvisioner implements Provisioner {
  private static final Logger LOG = LoggerFactory.getLogger(CommandProvisioner.class);

  private final ClusterSettings.Commands commands;

  public CommandProvisioner(ClusterSettings.Commands commands) {
    this.commands = commands;
  }

  @Override
  public void start(String member) {
    run(commands.start(), member);
  }

  @Override
  public void stop(String member) {
    run(commands.stop(), member);
  }

  private static void run(List<String> template, String member) {
    List<String> command = template.stream().map(word -> word.replace("{name}", member)).toList();
    CompletableFuture.runAsync(
        () -> {
          try {
            new ProcessBuilder(command)
                .inheritIO()
                .start()
                .onExit()
                .thenAccept(
                    process -> {
                      if (process.exitValue() != 0) {
                        LOG.error("{} ended with status {}", command, process.exitValue());
                      }
                    });
          } catch (IOException e) {
            LOG.error("Cannot run {}: {}", command, Mesh.reason(e));
          }
        });
  }
}
