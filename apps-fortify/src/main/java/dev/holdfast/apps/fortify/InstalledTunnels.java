package dev.holdfast.apps.fortify;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;

/** The tunnels in the switches. New ones get fresh tags and are whole before the old ones go. */
final class InstalledTunnels {
  /** How long packets get to leave a tunnel that may have been in use. */
  private static final Duration DRAIN = Duration.ofSeconds(1);

  /** The key of a program. A link may return to tunnels that it is still removing. */
  private record Version(Protection protection, long number) {}

  private final AppContext context;
  private final TunnelRules planner;
  private final Predicate<Link> isUp;
  private final TagPool tags;
  private final Map<Link, Version> current = new HashMap<>();
  private final Set<Link> refused = new HashSet<>();

  /** The paths that links are to have once tags are free. */
  private final Map<Link, List<List<Link>>> waiting = new LinkedHashMap<>();

  /** The ports whose link has a tunnel. Other threads read it. */
  private final Set<PortId> protectedPorts = ConcurrentHashMap.newKeySet();

  private long versions;
  private int retiring;

  InstalledTunnels(AppContext context, TunnelRules planner, Predicate<Link> isUp) {
    this.context = context;
    this.planner = planner;
    this.isUp = isUp;
    tags = new TagPool(planner.tagging().tagCount());
  }

  /** Returns the directions of links that have rules. */
  Set<Link> links() {
    return Collections.unmodifiableSet(current.keySet());
  }

  List<List<Link>> paths(Link link) {
    Version version = current.get(link);
    return version == null ? List.of() : version.protection().paths();
  }

  int count() {
    return current.values().stream().mapToInt(each -> each.protection().tunnels().size()).sum();
  }

  boolean isProtected(PortId port) {
    return protectedPorts.contains(port);
  }

  boolean isRefused(Link link) {
    return refused.contains(link);
  }

  boolean lacksTags(Link link) {
    return waiting.containsKey(link);
  }

  /** Takes over an earlier run's tunnels, with their tags. */
  void adopt(Protection found) {
    if (!current.containsKey(found.link())) {
      install(new Protection(found.link(), found.tunnels().stream().filter(tags::adopt).toList()));
    }
  }

  /** Gives the link these backups. If tags run out, it keeps the most that it can meanwhile. */
  void set(Link link, List<List<Link>> paths) {
    waiting.remove(link);
    if (current.containsKey(link) && paths.equals(paths(link))) {
      return;
    }
    List<Tunnel> tunnels = paths.stream().flatMap(path -> tags.open(path).stream()).toList();
    if (tunnels.size() < paths.size()) {
      waiting.put(link, paths);
      if (current.containsKey(link)
          && tunnels.size() <= paths(link).stream().filter(paths::contains).count()) {
        tunnels.forEach(tags::close);
        return;
      }
    }
    install(new Protection(link, tunnels));
  }

  void remove(Link link) {
    waiting.remove(link);
    refused.remove(link);
    protectedPorts.remove(link.from());
    retire(requireNonNull(current.remove(link)));
  }

  private void install(Protection protection) {
    Link link = protection.link();
    Version version = new Version(protection, versions++);
    Version old = current.put(link, version);
    refused.remove(link);
    if (protection.tunnels().isEmpty()) {
      protectedPorts.remove(link.from());
    } else {
      protectedPorts.add(link.from());
    }
    context
        .rules()
        .install(version, planner.plan(protection))
        .whenComplete(
            (done, refusal) -> {
              if (refusal != null && version.equals(current.get(link))) {
                refused.add(link);
              }
              if (old != null && isUp.test(link)) {
                retire(old);
              } else if (old != null) {
                context.after(DRAIN, () -> retire(old));
              }
            });
  }

  private void retire(Version old) {
    retiring++;
    context
        .rules()
        .remove(old)
        .whenComplete(
            (done, refusal) -> {
              old.protection().tunnels().forEach(tags::close);
              if (--retiring == 0) {
                new LinkedHashMap<>(waiting).forEach(this::set);
              }
            });
  }
}
