package dev.holdfast.agent.program;

import dev.holdfast.agent.kernel.CgroupSite;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** The option that names cgroups. */
public final class CgroupChoice {
  @Option(
      names = "--cgroup",
      paramLabel = "FOLDER",
      description = "A cgroup of version 2, such as /sys/fs/cgroup/web. May be repeated.")
  private List<Path> paths = new ArrayList<>();

  public boolean isEmpty() {
    return paths.isEmpty();
  }

  public List<CgroupSite> resolve() {
    return paths.stream().map(CgroupChoice::cgroup).distinct().toList();
  }

  private static CgroupSite cgroup(Path path) {
    return CgroupSite.at(path)
        .orElseThrow(() -> new IllegalArgumentException(path + " is not a cgroup of version 2"));
  }
}
