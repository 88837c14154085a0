package dev.holdfast.apps.spider;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Durations;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The app's settings. A timer that the switches cannot keep exactly is refused.
 *
 * @param demands the pairs of hosts to carry, each in both directions; none means all pairs
 * @param probePeriod how often a redirect switch tests a failed primary path
 * @param holdDetour how long the move to the detour waits for a gap in the flow
 * @param holdReturn the same for the move back
 * @param heartbeat the timers of links with the agent at both ends
 * @param bfdInterval the timer of other links
 */
public record SpiderSettings(
    List<Demand> demands,
    @Default("1s") Duration probePeriod,
    Hold holdDetour,
    Hold holdReturn,
    Heartbeat heartbeat,
    @Default("10ms") Duration bfdInterval) {

  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final Duration MICROSECOND = Duration.ofNanos(1000);
  private static final Duration HOUR = Duration.ofHours(1);
  private static final String RULES = "Open vSwitch times rules in whole seconds";
  private static final String AGENT = "the agent counts whole microseconds";

  public SpiderSettings {
    checkTimer("probe-period", probePeriod, SECOND, SECOND, HOUR, RULES);
    checkTimer(
        "bfd-interval",
        bfdInterval,
        Duration.ofMillis(1),
        Duration.ofMillis(10),
        Duration.ofMinutes(1),
        "Open vSwitch's BFD counts whole milliseconds, and flaps when it is set faster");
    Set<List<HostName>> pairs = new HashSet<>();
    for (Demand demand : demands) {
      checkArgument(
          pairs.add(List.of(demand.from(), demand.to())), "the demand %s is listed twice", demand);
    }
  }

  /**
   * A wait for a gap in the flow. With both timers zero, traffic moves at once.
   *
   * @param idle the gap to wait for
   * @param hard the longest wait
   */
  public record Hold(@Default("0s") Duration idle, @Default("0s") Duration hard) {
    public Hold {
      checkTimer("idle", idle, SECOND, Duration.ZERO, HOUR, RULES);
      checkTimer("hard", hard, SECOND, Duration.ZERO, HOUR, RULES);
      checkArgument(
          idle.compareTo(hard) <= 0,
          "hard must be at least idle (%s): it ends the wait of a flow that never pauses",
          Durations.print(idle));
    }

    boolean waits() {
      return !hard.isZero();
    }
  }

  /**
   * The agent's timers.
   *
   * @param silence δ1: how long a port may hear nothing before it asks for a heartbeat
   * @param timeout δ2: how long it waits for the reply
   * @param retry how often a port that is down asks again
   */
  public record Heartbeat(
      @Default("250us") Duration silence,
      @Default("250us") Duration timeout,
      @Default("10ms") Duration retry) {
    public Heartbeat {
      Duration longest = Duration.ofMinutes(1);
      checkTimer("silence", silence, MICROSECOND, MICROSECOND, longest, AGENT);
      checkTimer("timeout", timeout, MICROSECOND, MICROSECOND, longest, AGENT);
      checkTimer("retry", retry, MICROSECOND, MICROSECOND, longest, AGENT);
    }
  }

  private static void checkTimer(
      String key, Duration value, Duration step, Duration least, Duration most, String reason) {
    checkArgument(
        value.compareTo(least) >= 0
            && value.compareTo(most) <= 0
            && value.toNanos() % step.toNanos() == 0,
        "%s cannot be %s: %s; give a multiple of %s from %s to %s",
        key,
        Durations.print(value),
        reason,
        Durations.print(step),
        Durations.print(least),
        Durations.print(most));
  }
}
