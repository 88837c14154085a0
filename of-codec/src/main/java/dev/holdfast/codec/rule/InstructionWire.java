package dev.holdfast.codec.rule;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;

/** Instructions as OpenFlow 1.3 sends them. */
public final class InstructionWire {
  private static final int GOTO_TABLE = 1;
  private static final int WRITE_METADATA = 2;
  private static final int WRITE_ACTIONS = 3;
  private static final int APPLY_ACTIONS = 4;
  private static final int CLEAR_ACTIONS = 5;
  private static final int METER = 6;

  private InstructionWire() {}

  public static void write(ByteBuf out, Instructions instructions) {
    if (instructions.meter() != 0) {
      out.writeShort(METER).writeShort(8).writeInt(instructions.meter());
    }
    if (!instructions.apply().isEmpty()) {
      writeActions(out, APPLY_ACTIONS, instructions.apply());
    }
    if (instructions.clear()) {
      writeActions(out, CLEAR_ACTIONS, List.of());
    }
    if (!instructions.write().isEmpty()) {
      writeActions(out, WRITE_ACTIONS, instructions.write());
    }
    if (instructions.metadataMask() != 0) {
      out.writeShort(WRITE_METADATA)
          .writeShort(24)
          .writeZero(4)
          .writeLong(instructions.metadata())
          .writeLong(instructions.metadataMask());
    }
    if (instructions.gotoTable() != 0) {
      out.writeShort(GOTO_TABLE).writeShort(8).writeByte(instructions.gotoTable()).writeZero(3);
    }
    instructions.foreign().forEach(instruction -> instruction.writeTo(out));
  }

  private static void writeActions(ByteBuf out, int type, List<Action> actions) {
    int start = out.writerIndex();
    ActionWire.write(out.writeShort(type).writeZero(6), actions);
    Elements.finish(out, start, 2);
  }

  /**
   * Reads instructions to the end of the buffer. Those that {@link Instructions} cannot hold, such
   * as a goto to table 0 or two of one kind, are kept as foreign, so that they can still be
   * refused.
   */
  public static Instructions read(ByteBuf in) {
    Instructions read = Instructions.NONE;
    List<Bytes> foreign = new ArrayList<>();
    List<ByteBuf> elements = Elements.readAll(in, 2, slice -> slice);
    int repeated = repeatedTypes(elements);
    for (ByteBuf element : elements) {
      int type = element.getUnsignedShort(0);
      Instructions next =
          (repeated & bitOf(type)) != 0
              ? null
              : switch (type) {
                case GOTO_TABLE ->
                    element.getByte(4) == 0 ? null : read.withGoto(element.getUnsignedByte(4));
                case WRITE_METADATA -> read.withMetadata(element.getLong(8), element.getLong(16));
                case WRITE_ACTIONS -> read.withWrite(ActionWire.read(element.skipBytes(8)));
                case APPLY_ACTIONS -> read.withApply(ActionWire.read(element.skipBytes(8)));
                case CLEAR_ACTIONS -> read.withClear();
                case METER -> element.getInt(4) == 0 ? null : read.withMeter(element.getInt(4));
                default -> null;
              };
      if (next == null) {
        foreign.add(Bytes.read(element, element.readableBytes()));
      } else {
        read = next;
      }
    }
    return read.withForeign(foreign);
  }

  /**
   * All copies must be foreign: an empty first is not written again, and the second would count.
   */
  private static int repeatedTypes(List<ByteBuf> elements) {
    int seen = 0;
    int repeated = 0;
    for (ByteBuf element : elements) {
      int bit = bitOf(element.getUnsignedShort(0));
      repeated |= seen & bit;
      seen |= bit;
    }
    return repeated;
  }

  private static int bitOf(int type) {
    return type <= METER ? 1 << type : 0;
  }
}
