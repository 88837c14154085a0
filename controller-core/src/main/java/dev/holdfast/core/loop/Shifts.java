package dev.holdfast.core.loop;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * Spreads work that each switch needs once in a period over that period, so that a repair never
 * waits behind all of it.
 */
public final class Shifts {
  private Shifts() {}

  /** In each period, works through the switches in order, {@code perShift} at a time. */
  public static Cancellable every(
      Loop loop,
      Duration period,
      int perShift,
      Supplier<Collection<DatapathId>> switches,
      Consumer<DatapathId> work) {
    return loop.every(
        period,
        () -> {
          List<List<DatapathId>> shifts =
              Lists.partition(ImmutableList.sortedCopyOf(switches.get()), perShift);
          for (int turn = 0; turn < shifts.size(); turn++) {
            List<DatapathId> shift = shifts.get(turn);
            loop.after(
                period.multipliedBy(turn).dividedBy(shifts.size()), () -> shift.forEach(work));
          }
        });
  }
}
