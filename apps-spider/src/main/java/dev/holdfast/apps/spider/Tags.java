package dev.holdfast.apps.spider;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;

/**
 * What the app's VLAN ids mean. Rules match a demand's addresses too, so a tag names a failure by
 * its hop on that demand's path, and a few tags serve a network of any size. The agent knows the
 * first three by their offsets.
 */
record Tags(Pipeline pipeline) {
  /** Hops of a primary path beyond this many get no detour, for lack of tags. */
  static final int MOST_HOPS = 84;

  private static final int FIXED = 4;
  private static final int PER_HOP = 3;

  /** On the agents' own frames. */
  int heartbeat() {
    return pipeline.tag(0);
  }

  /** On a packet that the agent hands back because the port is down. */
  int returned() {
    return pipeline.tag(1);
  }

  /** On a returned packet that has no detour. The agent removes the tag and sends it after all. */
  int forced() {
    return pipeline.tag(2);
  }

  /** On the copy of a probe by which the next switch says that it has really left. */
  int receipt() {
    return pipeline.tag(3);
  }

  /** On data that is bouncing back from the failed hop, or going round it. */
  int fault(int hop) {
    return pipeline.tag(FIXED + PER_HOP * hop);
  }

  /** On a copy of a data packet that is on its way to test the hop. */
  int probe(int hop) {
    return pipeline.tag(FIXED + PER_HOP * hop + 1);
  }

  /** On a probe that has crossed the hop and is on its way back. */
  int echo(int hop) {
    return pipeline.tag(FIXED + PER_HOP * hop + 2);
  }

  /** Matches all the app's tags, which are an aligned block. */
  Match any() {
    return Match.ANY.with(
        Field.VLAN_VID, Field.VLAN_PRESENT | pipeline.firstTag(), -pipeline.tagCount());
  }
}
