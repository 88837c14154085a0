package dev.holdfast.verifier.walk;

/** What became of a packet. Where several apply, the one listed first is given. */
public enum Verdict {
  LOOP("loop"),
  UNMODELLED("cannot be modelled"),
  DEAD_LINK("black hole: sent into a dead link"),
  NO_LIVE_BUCKET("black hole: a group has no live bucket"),
  ALTERED("black hole: arrives with the wrong tags or address"),
  CONTROLLER("only the controller could forward it"),
  DROPPED("black hole: dropped by the rules"),
  MISDELIVERED("black hole: leaves by the wrong port"),
  DUPLICATE("duplicate"),
  /** No path is left, so no rules could have delivered it. */
  DISCONNECTED("no path is left"),
  DELIVERED("delivered");

  private final String description;

  Verdict(String description) {
    this.description = description;
  }

  public String description() {
    return description;
  }

  public boolean isViolation() {
    return this != DELIVERED && this != DISCONNECTED;
  }

  /** Returns whether the packet failed to arrive though it might have. */
  public boolean isLoss() {
    return compareTo(DEAD_LINK) >= 0 && compareTo(MISDELIVERED) <= 0;
  }

  int bit() {
    return 1 << ordinal();
  }
}
