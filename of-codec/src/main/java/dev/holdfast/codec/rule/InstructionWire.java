package dev.holdfast.codec.rule;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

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
   * Reads instructions to the end of the buffer. One that {@link Instructions} cannot hold, such as
   * a goto to table 0, is kept as foreign, so that a switch still gets to refuse it.
   */
  public static Instructions read(ByteBuf in) {
    Instructions read = Instructions.NONE;
    List<Bytes> foreign = new ArrayList<>();
    Set<Integer> seen = new HashSet<>();
    for (ByteBuf element : Elements.readAll(in, 2, slice -> slice)) {
      int type = element.getUnsignedShort(0);
      // Behind an empty first of its kind, which is not written again, a second would take effect
      // unread.
      if (!seen.add(type) && type != ActionWire.EXPERIMENTER) {
        throw new MalformedMessageException("two instructions of type " + type);
      }
      Instructions next =
          switch (type) {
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
}
