package dev.holdfast.agent.dedup;

import dev.holdfast.agent.kernel.PortSite;
import dev.holdfast.agent.program.PortProgram;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Makes Gold traffic arrive exactly once. */
@Command(
    name = "dedup",
    description = "Drops the second copy of a Gold packet. Give it all ports of the last switch.")
public final class DedupProgram extends PortProgram {
  @Option(
      names = "--window",
      paramLabel = "DURATION",
      defaultValue = "500ms",
      description = "How much later than the first the second copy may come (default: 500ms).")
  private Duration window;

  @Override
  public Map<String, Long> settings() {
    if (window.toMillis() < 1 || window.compareTo(Duration.ofMinutes(1)) > 0) {
      throw new IllegalArgumentException("--window must be from 1ms to 1m");
    }
    return Map.of("window_ns", window.toNanos());
  }

  @Override
  public List<PortSite> chosenSites() {
    List<PortSite> ports = super.chosenSites();
    if (ports.size() < 2) {
      throw new IllegalArgumentException(
          "dedup compares what comes in with what goes out, so it needs all ports: use --bridge");
    }
    return ports;
  }

  @Override
  public List<String> counters() {
    return List.of("duplicates", "evicted");
  }

  @Override
  public boolean sharesMaps() {
    return true;
  }

  /** Comes last, so that it counts as sent no packet that another program turns back. */
  @Override
  public int order() {
    return PortSite.LAST_ORDER;
  }
}
