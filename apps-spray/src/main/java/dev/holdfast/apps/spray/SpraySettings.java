package dev.holdfast.apps.spray;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;

/**
 * The app's settings, which {@code docs/apps/spray.md} describes.
 *
 * @param queue has an effect only in packet mode
 */
public record SpraySettings(@Default("flow") Mode mode, @Default("sred") Queueing queue, Red red) {
  /** What picks a path of its own. */
  public enum Mode {
    FLOW,
    PACKET
  }

  /** Which packets may be dropped early. */
  public enum Queueing {
    /** None. */
    DROP_TAIL,
    /** All. */
    RED,
    /** Those of traffic that has lost paths. */
    SRED
  }

  /**
   * Random early drop, by the average number of marked packets in a port's queue.
   *
   * @param probability of a drop at {@code max}; above that all are dropped
   * @param buffer how many full-size packets the port's real queue holds
   */
  public record Red(
      @Default("10") @Range(min = "0", max = "59") int min,
      @Default("20") @Range(min = "1", max = "60") int max,
      @Default("0.1") @Range(min = "0", max = "1") double probability,
      @Default("100") @Range(min = "1", max = "65535") int buffer) {
    public Red {
      checkArgument(min < max, "min (%s) must be below max (%s)", min, max);
    }
  }

  boolean spraysPackets() {
    return mode == Mode.PACKET;
  }

  boolean hasMarks() {
    return spraysPackets() && queue != Queueing.DROP_TAIL;
  }
}
