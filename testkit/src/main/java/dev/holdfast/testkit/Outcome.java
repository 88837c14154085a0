package dev.holdfast.testkit;

import dev.holdfast.codec.match.Match;
import dev.holdfast.verifier.walk.Trace;
import dev.holdfast.verifier.walk.Verdict;
import java.util.List;
import java.util.stream.Collectors;

/**
 * What became of a packet that a test sent, with whatever the apps did about it.
 *
 * @param receipts the copies that hosts took
 * @param packetIns how many times an app's rules sent it to the controller
 * @param traces its journey from the sender, and then one for each packet-out that carried it on
 */
public record Outcome(Verdict verdict, List<Receipt> receipts, int packetIns, List<Trace> traces) {
  /**
   * One copy that a host took.
   *
   * @param headers its fields, as in {@code headers.requires(Field.IP_DSCP, 4)}
   * @param path the switches that it crossed since the sender, or since the controller sent it
   */
  public record Receipt(String host, Match headers, List<String> path, boolean viaController) {}

  /** Returns whether each host that it was for, and that can be reached, got it exactly once. */
  public boolean isDelivered() {
    return verdict == Verdict.DELIVERED;
  }

  /** Returns the path of the first copy that arrived; empty if none did. */
  public List<String> path() {
    return receipts.isEmpty() ? List.of() : receipts.get(0).path;
  }

  /** Fails, with the trace, unless the packet was delivered. */
  public Outcome assertDelivered() {
    return check(isDelivered(), "delivery");
  }

  /** Fails unless the switches delivered the packet by themselves. */
  public Outcome assertDeliveredBySwitches() {
    return check(
        isDelivered() && receipts.stream().noneMatch(Receipt::viaController),
        "delivery with no help from the controller");
  }

  /** Fails unless the packet reached nobody, and did not loop. */
  public Outcome assertLost() {
    return check(
        receipts.isEmpty() && (verdict.isLoss() || verdict == Verdict.DISCONNECTED), "a loss");
  }

  private Outcome check(boolean holds, String expected) {
    if (!holds) {
      throw new AssertionError("Expected " + expected + ", but got " + this);
    }
    return this;
  }

  @Override
  public String toString() {
    return verdict.description()
        + "\n"
        + traces.stream()
            .map(Trace::toString)
            .collect(Collectors.joining("\nThen the controller sent:\n"));
  }
}
