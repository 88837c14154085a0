package dev.holdfast.agent.program;

import dev.holdfast.agent.kernel.BpfMaps;
import dev.holdfast.agent.kernel.Site;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/**
 * One of the agent's programs: the options of {@code holdfast agent attach NAME}, and what they
 * mean to {@code src/main/bpf/NAME.bpf.c}. The build finds every final class that extends {@link
 * PortProgram} or {@link CgroupProgram}; its picocli {@code Command} annotation gives the name.
 *
 * <p>An {@code IllegalArgumentException} from any method is shown to the user as bad usage.
 */
public abstract sealed class Program permits PortProgram, CgroupProgram {
  /** Returns the values of the C file's {@code SETTING} variables, having checked the options. */
  public Map<String, Long> settings() {
    return Map.of();
  }

  /** Names the counters that the C file raises with {@code count(index)}, in order. */
  public List<String> counters() {
    return List.of();
  }

  /** Returns whether the sites of one command share maps. Otherwise each has its own. */
  public boolean sharesMaps() {
    return false;
  }

  /** Fills in maps, just before the program is attached to the site. */
  public void prepare(Site site, BpfMaps maps) {}

  /** Describes a running program for {@code holdfast agent list}. Options are not set here. */
  public String status(Site site, BpfMaps maps) {
    StringJoiner status = new StringJoiner(" ");
    for (int index = 0; index < counters().size(); index++) {
      long count = maps.get("counters", BpfMaps.key(index)).map(ByteBuffer::getLong).orElse(0L);
      status.add(counters().get(index) + "=" + count);
    }
    return status.toString();
  }

  /** Returns the program's turn on a port, from 0 to 9. Lower runs first, in both directions. */
  public int order() {
    return 5;
  }

  /** Returns the sites that the command line names. */
  public abstract List<? extends Site> chosenSites();

  /** Returns all sites where the program could be running. */
  public abstract List<? extends Site> possibleSites();
}
