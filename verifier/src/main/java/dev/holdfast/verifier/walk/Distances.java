package dev.holdfast.verifier.walk;

import java.util.Arrays;

/** Each switch's distance from one root, mended after a failure only where it can have changed. */
public final class Distances {
  private static final int UNREACHED = Integer.MAX_VALUE - 1;

  private final NetworkModel model;
  private final int[] intact;
  private final int[] now;

  /** The link by which each switch is reached in one tree of shortest paths, or -1. */
  private final int[] treeLinks;

  /** For each link of that tree, the switch that hangs from it; otherwise -1. */
  private final int[] hanging;

  private final int[] loose;
  private int looseCount;

  public Distances(NetworkModel model, int root) {
    this.model = model;
    intact = new Outage(model).measure(root, new int[model.switches().size()]);
    Arrays.setAll(intact, at -> intact[at] < 0 ? UNREACHED : intact[at]);
    now = intact.clone();
    loose = new int[intact.length];
    treeLinks = new int[intact.length];
    hanging = new int[model.links().size()];
    Arrays.fill(treeLinks, -1);
    Arrays.fill(hanging, -1);
    for (int at = 0; at < intact.length; at++) {
      for (int i = 0; i < model.neighbours[at].length && treeLinks[at] < 0; i++) {
        if (intact[model.neighbours[at][i]] == intact[at] - 1) {
          treeLinks[at] = model.linksAt[at][i];
          hanging[treeLinks[at]] = at;
        }
      }
    }
  }

  /** Returns the number of links to the root, or -1 if no path is left. */
  public int of(int switchIndex) {
    return now[switchIndex] == UNREACHED ? -1 : now[switchIndex];
  }

  public void update(Outage outage) {
    while (looseCount > 0) {
      int at = loose[--looseCount];
      now[at] = intact[at];
    }
    outage.forEachLink(link -> loosen(hanging[link]));
    for (int next = 0; next < looseCount; next++) {
      int at = loose[next];
      for (int link : model.linksAt[at]) {
        if (link != treeLinks[at]) {
          loosen(hanging[link]);
        }
      }
    }
    // New paths often enter a loose branch from below, so the passes alternate in direction.
    boolean improved = true;
    for (boolean upward = true; improved; upward = !upward) {
      improved = false;
      for (int next = 0; next < looseCount; next++) {
        improved |= improve(loose[upward ? looseCount - 1 - next : next], outage);
      }
    }
  }

  private void loosen(int at) {
    if (at >= 0 && now[at] != UNREACHED) {
      now[at] = UNREACHED;
      loose[looseCount++] = at;
    }
  }

  private boolean improve(int at, Outage outage) {
    int before = now[at];
    int[] neighbours = model.neighbours[at];
    for (int i = 0; i < neighbours.length; i++) {
      if (now[neighbours[i]] + 1 < now[at] && !outage.isDown(model.linksAt[at][i])) {
        now[at] = now[neighbours[i]] + 1;
      }
    }
    return now[at] < before;
  }
}
