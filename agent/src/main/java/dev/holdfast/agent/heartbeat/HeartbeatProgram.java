package dev.holdfast.agent.heartbeat;

import dev.holdfast.agent.kernel.BpfMaps;
import dev.holdfast.agent.kernel.Site;
import dev.holdfast.agent.program.PortProgram;
import java.nio.ByteBuffer;
import java.util.List;
import picocli.CommandLine.Command;

/** SPIDER's failure detection. It has no options: the controller sends it its timers. */
@Command(
    name = "heartbeat",
    description = "Detects failed links for SPIDER. Give it both ends of each link.")
public final class HeartbeatProgram extends PortProgram {
  // Offsets in struct port.
  private static final int ARMED = 0;
  private static final int DOWN = 1;

  @Override
  public List<String> counters() {
    return List.of("requests", "failures", "returned");
  }

  @Override
  public String status(Site site, BpfMaps maps) {
    String state = maps.get("port_state", BpfMaps.key(0)).map(HeartbeatProgram::state).orElse("?");
    return "state=" + state + " " + super.status(site, maps);
  }

  private static String state(ByteBuffer port) {
    if (port.get(ARMED) == 0) {
      return "idle";
    }
    return port.get(DOWN) == 0 ? "up" : "down";
  }

  /** Comes first, so that it hears every packet, whatever the other programs do with it. */
  @Override
  public int order() {
    return 1;
  }
}
