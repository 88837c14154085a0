package dev.holdfast.daemon.events;

import java.time.Instant;
import java.util.Locale;

/**
 * Something that happened, for an operator.
 *
 * @param id counts from 1 in each run of the daemon
 * @param subject the name of the switch, link, host or app concerned, or empty
 */
public record Event(long id, Instant time, Type type, String subject, String message) {
  /** What happened. */
  public enum Type {
    SWITCH_CONNECTED,
    SWITCH_DISCONNECTED,
    LINK_UP,
    LINK_DOWN,
    LINK_DRAINED,
    LINK_UNDRAINED,
    REPAIRED,
    HOST_ADDED,
    HOST_MOVED,
    HOST_REMOVED,
    RULE_ADDED,
    RULE_REMOVED,
    RELOADED,
    RELOAD_FAILED,
    WARNING;

    /** Returns the name in the API, such as {@code link-down}. */
    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }
}
