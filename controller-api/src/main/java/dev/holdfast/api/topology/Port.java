package dev.holdfast.api.topology;

/**
 * A physical port of a switch.
 *
 * @param capacity in bits per second, from the configuration or else the port; 0 if neither says
 */
public record Port(int number, String name, boolean up, Role role, long capacity) {
  /** What is at the other end. A port keeps its role while it is down. */
  public enum Role {
    /** Not known yet. Nothing enters or is flooded here. */
    PROBING,
    /** Hosts. */
    EDGE,
    /** Another switch, even if the link has failed for now. */
    FABRIC,
    /** An unmanaged bridge that another port reaches too, which would be a loop. */
    BLOCKED
  }

  /** Returns whether broadcasts should leave by this port to reach hosts. */
  public boolean facesHosts() {
    return up && role == Role.EDGE;
  }
}
