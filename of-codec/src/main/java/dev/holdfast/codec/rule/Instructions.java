package dev.holdfast.codec.rule;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.wire.Bytes;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What a rule does, in the order in which a switch does it. OpenFlow allows each instruction once,
 * so they are components and not a list, and equal behaviour is an equal value.
 *
 * @param meter a meter's id, or 0 for none
 * @param gotoTable a later table, or 0 to end the pipeline here
 * @param foreign whole instructions of other kinds, carried untouched
 */
public record Instructions(
    int meter,
    List<Action> apply,
    boolean clear,
    List<Action> write,
    long metadata,
    long metadataMask,
    int gotoTable,
    List<Bytes> foreign) {
  /** Does nothing, which drops the packet unless an earlier table wrote actions. */
  public static final Instructions NONE =
      new Instructions(0, List.of(), false, List.of(), 0, 0, 0, List.of());

  public Instructions {
    apply = List.copyOf(apply);
    write = List.copyOf(write);
    foreign = List.copyOf(foreign);
    metadata &= metadataMask;
  }

  public Instructions withMeter(int id) {
    return new Instructions(id, apply, clear, write, metadata, metadataMask, gotoTable, foreign);
  }

  public Instructions withApply(List<Action> actions) {
    return new Instructions(
        meter, actions, clear, write, metadata, metadataMask, gotoTable, foreign);
  }

  public Instructions withClear() {
    return new Instructions(meter, apply, true, write, metadata, metadataMask, gotoTable, foreign);
  }

  public Instructions withWrite(List<Action> actions) {
    return new Instructions(
        meter, apply, clear, actions, metadata, metadataMask, gotoTable, foreign);
  }

  public Instructions withMetadata(long value, long mask) {
    return new Instructions(meter, apply, clear, write, value, mask, gotoTable, foreign);
  }

  public Instructions withGoto(int table) {
    return new Instructions(meter, apply, clear, write, metadata, metadataMask, table, foreign);
  }

  public Instructions withForeign(List<Bytes> others) {
    return new Instructions(meter, apply, clear, write, metadata, metadataMask, gotoTable, others);
  }

  @Override
  public String toString() {
    StringJoiner words = new StringJoiner(",").setEmptyValue("drop");
    if (meter != 0) {
      words.add("meter:" + Integer.toUnsignedString(meter));
    }
    apply.forEach(action -> words.add(action.toString()));
    if (clear) {
      words.add("clear_actions");
    }
    if (!write.isEmpty()) {
      words.add("write_actions(" + Action.print(write) + ")");
    }
    if (metadataMask != 0) {
      words.add("write_metadata:" + Bits.of(metadata) + "/" + Bits.of(metadataMask));
    }
    if (gotoTable != 0) {
      words.add("goto_table:" + gotoTable);
    }
    foreign.forEach(instruction -> words.add("foreign(" + instruction + ")"));
    return words.toString();
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Instructions that
        && gotoTable == that.gotoTable
        && apply.equals(that.apply)
        && meter == that.meter
        && clear == that.clear
        && write.equals(that.write)
        && metadata == that.metadata
        && metadataMask == that.metadataMask
        && foreign.equals(that.foreign);
  }

  @Override
  public int hashCode() {
    return 31 * (31 * apply.hashCode() + write.hashCode()) + Long.hashCode(metadata) + gotoTable;
  }
}
