package dev.holdfast.verifier.walk;

import java.util.ArrayList;
import java.util.List;

/** Stands in for select groups' hashes, and steps through every way in which they could fall. */
public final class Choices {
  private final List<Integer> taken = new ArrayList<>();
  private final List<Integer> counts = new ArrayList<>();
  private int position;

  int choose(int count) {
    if (position == taken.size()) {
      taken.add(0);
      counts.add(count);
    }
    return taken.get(position++) % count;
  }

  /** Prepares for the same walk with the next choices. Returns false when all have been made. */
  public boolean advance() {
    position = 0;
    for (int last = taken.size() - 1; last >= 0; last--) {
      if (taken.get(last) + 1 < counts.get(last)) {
        taken.set(last, taken.get(last) + 1);
        return true;
      }
      taken.remove(last);
      counts.remove(last);
    }
    return false;
  }
}
