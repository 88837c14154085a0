package dev.holdfast.agent.spray;

import dev.holdfast.agent.program.PortProgram;
import java.util.List;
import picocli.CommandLine.Command;

/** Draws a port for each packet that the spray app has tagged, and drops marked packets early. */
@Command(
    name = "spray",
    description = "Picks a path for each packet, and runs SRED. Give it every port of each switch.")
public final class SprayProgram extends PortProgram {
  @Override
  public List<String> counters() {
    return List.of("briefings", "sprayed", "marked", "dropped-early");
  }

  @Override
  public boolean sharesMaps() {
    return true;
  }

  /** Comes first, so that other programs see a packet only on the port by which it does leave. */
  @Override
  public int order() {
    return 0;
  }
}
