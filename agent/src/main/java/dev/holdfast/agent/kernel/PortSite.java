package dev.holdfast.agent.kernel;

import com.sun.jna.Memory;
import com.sun.jna.Pointer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A network interface, whose tc hooks take the functions on_ingress and on_egress. */
public record PortSite(String name, int index) implements Site {
  /** The highest order that a program may have. */
  public static final int LAST_ORDER = 9;

  // Ahead of the priorities that tc picks by itself, which count down from 49152.
  private static final int BASE_PRIORITY = 18500;
  private static final int REPLACE = 1;
  private static final String FEATURES =
      "a kernel with CONFIG_NET_SCH_INGRESS and CONFIG_NET_CLS_BPF";

  private enum Hook {
    EGRESS(2, "on_egress"),
    INGRESS(1, "on_ingress");

    final int point;
    final String function;

    Hook(int point, String function) {
      this.point = point;
      this.function = function;
    }
  }

  private record Filter(Hook hook, int order, int programId) {}

  static boolean takes(BpfObject.Entry entry) {
    return Arrays.stream(Hook.values()).anyMatch(hook -> hook.function.equals(entry.name()));
  }

  public static Optional<PortSite> named(String name) {
    int index = Libc.C.if_nametoindex(name);
    return index == 0 ? Optional.empty() : Optional.of(new PortSite(name, index));
  }

  /** Lists this network namespace's interfaces. Java's own list omits those with no address. */
  public static List<PortSite> all() {
    List<PortSite> ports = new ArrayList<>();
    Pointer list = Libc.C.if_nameindex();
    for (long at = 0; list.getInt(at) != 0; at += 16) {
      ports.add(new PortSite(list.getPointer(at + 8).getString(0), list.getInt(at)));
    }
    Libc.C.if_freenameindex(list);
    return ports;
  }

  @Override
  public List<Integer> find(String program) {
    return filters(program).stream().map(Filter::programId).toList();
  }

  private List<Filter> filters(String program) {
    List<Filter> filters = new ArrayList<>();
    for (Hook hook : Hook.values()) {
      for (int order = 0; order <= LAST_ORDER; order++) {
        Memory options = options(program, order);
        if (Kernel.bpf().bpf_tc_query(hook(hook), options) == 0) {
          filters.add(new Filter(hook, order, options.getInt(16)));
        }
      }
    }
    Kernel.forgetWarnings();
    return filters;
  }

  @Override
  public void attach(String program, BpfObject object, int order) {
    int created = Kernel.bpf().bpf_tc_hook_create(hook(Hook.INGRESS));
    Kernel.check(created == -Libc.EEXIST ? 0 : created, "add a clsact qdisc to " + name, FEATURES);
    Set<Filter> wanted = new HashSet<>();
    for (Hook hook : Hook.values()) {
      for (BpfObject.Entry entry : object.entries()) {
        if (entry.name().equals(hook.function)) {
          Memory options = options(program, order);
          options.setInt(8, entry.descriptor());
          options.setInt(12, REPLACE);
          int result = Kernel.bpf().bpf_tc_attach(hook(hook), options);
          Kernel.check(result, "attach " + program + " to " + name, FEATURES);
          wanted.add(new Filter(hook, order, entry.id()));
          requireSeparateHooks(program);
        }
      }
    }
    filters(program).stream().filter(old -> !wanted.contains(old)).forEach(f -> remove(program, f));
  }

  // The older ingress qdisc accepts an egress filter without complaint, and runs it on ingress.
  private void requireSeparateHooks(String program) {
    List<Integer> ids = find(program);
    if (Set.copyOf(ids).size() < ids.size()) {
      detach(program);
      throw new AgentException(
          name
              + " has an ingress qdisc, as ingress policing adds, and the agent needs clsact in its"
              + " place: turn policing off, or run 'tc qdisc del dev "
              + name
              + " ingress'");
    }
  }

  @Override
  public void detach(String program) {
    for (List<Filter> left = filters(program); !left.isEmpty(); left = filters(program)) {
      remove(program, left.get(0));
    }
  }

  private void remove(String program, Filter filter) {
    int result = Kernel.bpf().bpf_tc_detach(hook(filter.hook()), options(program, filter.order()));
    Kernel.check(result, "remove " + program + " from " + name);
  }

  // struct bpf_tc_hook
  private Memory hook(Hook hook) {
    Memory struct = Kernel.struct(24);
    struct.setLong(0, struct.size());
    struct.setInt(8, index);
    struct.setInt(12, hook.point);
    return struct;
  }

  // struct bpf_tc_opts. The handle comes from the name, so each program has a filter of its own.
  private static Memory options(String program, int order) {
    Memory struct = Kernel.struct(32);
    struct.setLong(0, struct.size());
    struct.setInt(20, program.hashCode() | 1);
    struct.setInt(24, BASE_PRIORITY + order);
    return struct;
  }
}
