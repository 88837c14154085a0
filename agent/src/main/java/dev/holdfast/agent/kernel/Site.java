package dev.holdfast.agent.kernel;

import java.util.List;

/** A place where programs run. Other software's programs there are never touched. */
public sealed interface Site permits PortSite, CgroupSite {
  /** Returns the interface's name or the cgroup's path. */
  String name();

  /** Returns the kernel's ids of the named program's entry points here; none if it is absent. */
  List<Integer> find(String program);

  /** Attaches the object in place of the program's earlier version, with no gap between them. */
  void attach(String program, BpfObject object, int order);

  void detach(String program);
}
