package dev.holdfast.agent.kernel;

import com.sun.jna.Native;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A cgroup of version 2. Each function is attached to the hook that its section names. */
public record CgroupSite(Path path) implements Site {
  private static final int ALLOW_MULTI = 2;
  private static final int MAX_PROGRAMS = 64;
  // The kernel rejects those of enum bpf_attach_type that are not a cgroup's.
  private static final int ATTACH_TYPES = 64;

  private record Hooked(int type, int programId) {}

  public static Optional<CgroupSite> at(Path path) {
    try {
      return Files.exists(path.resolve("cgroup.controllers"))
          ? Optional.of(new CgroupSite(path.toRealPath()))
          : Optional.empty();
    } catch (IOException e) {
      throw new AgentException("cannot read " + path, e);
    }
  }

  /** Lists every cgroup under the usual mount points. */
  public static List<CgroupSite> all() {
    List<CgroupSite> found = new ArrayList<>();
    at(Path.of("/sys/fs/cgroup"))
        .or(() -> at(Path.of("/sys/fs/cgroup/unified")))
        .ifPresent(root -> collect(root.path().toFile(), found));
    return found;
  }

  // Files.walk would fail when a cgroup ends meanwhile.
  private static void collect(File folder, List<CgroupSite> found) {
    found.add(new CgroupSite(folder.toPath()));
    File[] children = folder.listFiles(File::isDirectory);
    if (children != null) {
      Arrays.stream(children).sorted().forEach(child -> collect(child, found));
    }
  }

  @Override
  public String name() {
    return path.toString();
  }

  @Override
  public List<Integer> find(String program) {
    int opened = Libc.C.open(name(), 0);
    if (opened < 0) {
      return List.of();
    }
    try (Descriptor cgroup = new Descriptor(opened)) {
      return hooked(cgroup, program).stream().map(Hooked::programId).toList();
    }
  }

  private static List<Hooked> hooked(Descriptor cgroup, String program) {
    List<Hooked> found = new ArrayList<>();
    int[] ids = new int[MAX_PROGRAMS];
    for (int type = 0; type < ATTACH_TYPES; type++) {
      int[] count = {ids.length};
      if (Kernel.bpf().bpf_prog_query(cgroup.number(), type, 0, new int[1], ids, count) == 0) {
        for (int id : Arrays.copyOf(ids, count[0])) {
          if (new BpfMaps(List.of(id)).label().map(Label::program).equals(Optional.of(program))) {
            found.add(new Hooked(type, id));
          }
        }
      }
    }
    return found;
  }

  @Override
  public void attach(String program, BpfObject object, int order) {
    try (Descriptor cgroup = open()) {
      List<Hooked> earlier = hooked(cgroup, program);
      List<Hooked> added = new ArrayList<>();
      for (BpfObject.Entry entry : object.entries()) {
        if (PortSite.takes(entry)) {
          continue;
        }
        int type = entry.attachType();
        int result =
            Kernel.bpf().bpf_prog_attach(entry.descriptor(), cgroup.number(), type, ALLOW_MULTI);
        if (result < 0) {
          remove(cgroup, added);
        }
        if (result == -Libc.EPERM) {
          throw new AgentException(
              "another program has a hook of " + path + ", or of a parent, all to itself");
        }
        Kernel.check(result, "attach " + program + " to " + path, "CONFIG_CGROUP_BPF");
        added.add(new Hooked(type, entry.id()));
      }
      remove(cgroup, earlier);
    }
  }

  @Override
  public void detach(String program) {
    try (Descriptor cgroup = open()) {
      remove(cgroup, hooked(cgroup, program));
    }
  }

  private void remove(Descriptor cgroup, List<Hooked> programs) {
    String what = "remove a program from " + path;
    for (Hooked each : programs) {
      int opened = Kernel.check(Kernel.bpf().bpf_prog_get_fd_by_id(each.programId()), what);
      try (Descriptor program = new Descriptor(opened)) {
        Kernel.check(
            Kernel.bpf().bpf_prog_detach2(program.number(), cgroup.number(), each.type()), what);
      }
    }
  }

  private Descriptor open() {
    int opened = Libc.C.open(name(), 0);
    return new Descriptor(
        Kernel.check(opened < 0 ? -Native.getLastError() : opened, "open " + path));
  }
}
