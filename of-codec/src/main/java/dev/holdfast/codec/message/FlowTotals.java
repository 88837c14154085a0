package dev.holdfast.codec.message;

import dev.holdfast.codec.wire.Bytes;

/** Adds rules' counters up into aggregate statistics, whose form is the same in 1.0 and 1.3. */
public final class FlowTotals {
  private long packets;
  private long bytes;
  private int rules;

  public void add(FlowStats flow) {
    packets += flow.packets();
    bytes += flow.bytes();
    rules++;
  }

  public Bytes toEntry() {
    return Bytes.build(out -> out.writeLong(packets).writeLong(bytes).writeInt(rules).writeZero(4));
  }
}
