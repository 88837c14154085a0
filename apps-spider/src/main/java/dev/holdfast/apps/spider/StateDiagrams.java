package dev.holdfast.apps.spider;

import dev.holdfast.api.settings.Durations;
import dev.holdfast.apps.spider.RedirectMachine.State;
import java.util.Locale;

/** Draws the two state machines, with the configured timers, in Graphviz's language. */
final class StateDiagrams {
  private final StringBuilder dot = new StringBuilder();

  private StateDiagrams() {}

  static String draw(SpiderSettings settings) {
    StateDiagrams diagrams = new StateDiagrams();
    diagrams.dot.append("digraph spider {\n  node [shape=box, style=rounded];\n");
    diagrams.drawRedirect(settings);
    diagrams.drawPort(settings.heartbeat());
    return diagrams.dot.append("}\n").toString();
  }

  private void drawRedirect(SpiderSettings settings) {
    open("redirect", "Redirect switch, for each demand");
    for (State state : State.values()) {
      String path =
          switch (state.sends) {
            case DATA -> "primary path";
            case PROBE -> "detour, and a probe on the primary path";
            default -> "detour";
          };
      node(state, state.name().toLowerCase(Locale.ROOT).replace('_', ' ') + "\\nsends on: " + path);
    }
    edge(State.NORMAL, State.FAULT_SIGNALLED, "a packet bounces back");
    edge(State.FAULT_SIGNALLED, State.DETOUR_ENABLED, waitOf(settings.holdDetour()));
    edge(
        State.DETOUR_ENABLED,
        State.PROBE_NEEDED,
        "after " + Durations.print(settings.probePeriod()));
    edge(State.PROBE_NEEDED, State.DETOUR_ENABLED, "a probe has left");
    edge(State.PROBE_NEEDED, State.FAULT_RESOLVED, "a probe returns");
    edge(State.DETOUR_ENABLED, State.FAULT_RESOLVED, "a probe returns");
    edge(State.FAULT_RESOLVED, State.NORMAL, waitOf(settings.holdReturn()));
    dot.append("  }\n");
  }

  private void drawPort(SpiderSettings.Heartbeat timers) {
    open("port", "Agent, for each port");
    node("UP", "up");
    node("ASKED", "up, heartbeat requested");
    node("DOWN", "down\\nhands packets back to the switch");
    edge("UP", "UP", "any packet arrives");
    edge(
        "UP",
        "ASKED",
        "a packet leaves after " + Durations.print(timers.silence()) + " of silence");
    edge("ASKED", "UP", "any packet arrives");
    edge("ASKED", "DOWN", "nothing for " + Durations.print(timers.timeout()));
    edge("DOWN", "DOWN", "asks again every " + Durations.print(timers.retry()));
    edge("DOWN", "UP", "a reply arrives");
    dot.append("  }\n");
  }

  private static String waitOf(SpiderSettings.Hold hold) {
    if (!hold.waits()) {
      return "at once";
    }
    String limit = "after " + Durations.print(hold.hard());
    return hold.idle().isZero()
        ? limit
        : "idle for " + Durations.print(hold.idle()) + ", or " + limit;
  }

  private void open(String name, String label) {
    dot.append("  subgraph cluster_" + name + " {\n    label=\"" + label + "\";\n");
  }

  private void node(Object state, String label) {
    dot.append("    " + state + " [label=\"" + label + "\"];\n");
  }

  private void edge(Object from, Object to, String label) {
    dot.append("    " + from + " -> " + to + " [label=\"" + label + "\"];\n");
  }
}
