package dev.holdfast.codec.rule;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The bodies of the Open vSwitch actions that Holdfast uses, which Loxi does not define. */
final class NiciraWire {
  private static final int VENDOR = 0x2320;
  private static final int MOVE = 6;
  private static final int LOAD = 7;
  private static final int RESUBMIT = 14;
  private static final int LEARN = 16;
  private static final int SAME_IN_PORT = 0xfff8;

  private static final int SPEC_FROM_VALUE = 1 << 13;
  private static final int SPEC_LOADS = 1 << 11;
  private static final int SPEC_WIDTH = 0x3ff;

  private NiciraWire() {}

  static void write(ByteBuf out, Action action) {
    out.writeInt(VENDOR);
    if (action instanceof Action.Resubmit resubmit) {
      out.writeShort(RESUBMIT).writeShort(SAME_IN_PORT).writeByte(resubmit.table());
    } else if (action instanceof Action.Load load) {
      Subfield target = load.target();
      out.writeShort(LOAD)
          .writeShort(target.offset() << 6 | (target.width() - 1))
          .writeInt(target.field().header(false))
          .writeLong(load.value());
    } else if (action instanceof Action.Move move) {
      out.writeShort(MOVE)
          .writeShort(move.source().width())
          .writeShort(move.source().offset())
          .writeShort(move.target().offset());
      out.writeInt(move.source().field().header(false))
          .writeInt(move.target().field().header(false));
    } else if (action instanceof Learn learn) {
      out.writeShort(LEARN)
          .writeShort(learn.idleTimeout())
          .writeShort(learn.hardTimeout())
          .writeShort(learn.priority());
      out.writeLong(learn.cookie()).writeShort(learn.flags()).writeByte(learn.table()).writeZero(5);
      learn.specs().forEach(spec -> write(out, spec));
    } else {
      throw new IllegalArgumentException(action + " has no wire form; use Action.Foreign");
    }
  }

  private static void write(ByteBuf out, Learn.Spec spec) {
    if (spec instanceof Learn.MatchField match) {
      writeSpec(out, 0, match.target(), match.source());
    } else if (spec instanceof Learn.LoadField load) {
      writeSpec(out, SPEC_LOADS, load.target(), load.source());
    } else if (spec instanceof Learn.MatchValue match) {
      writeSpec(out, 0, match.target(), match.value());
    } else if (spec instanceof Learn.LoadValue load) {
      writeSpec(out, SPEC_LOADS, load.target(), load.value());
    }
  }

  private static void writeSpec(ByteBuf out, int kind, Subfield target, Subfield source) {
    writeSubfield(writeSubfield(out.writeShort(kind | target.width()), source), target);
  }

  private static void writeSpec(ByteBuf out, int kind, Subfield target, Bits value) {
    value.writeTo(
        out.writeShort(SPEC_FROM_VALUE | kind | target.width()), valueLength(target.width()));
    writeSubfield(out, target);
  }

  private static ByteBuf writeSubfield(ByteBuf out, Subfield subfield) {
    return out.writeInt(subfield.field().header(false)).writeShort(subfield.offset());
  }

  /** Returns null for another vendor's action, and for a form that our records cannot hold. */
  static @Nullable Action read(ByteBuf in) {
    if (in.readableBytes() < 12 || in.readInt() != VENDOR) {
      return null;
    }
    try {
      return switch (in.readUnsignedShort()) {
        case RESUBMIT ->
            in.readUnsignedShort() == SAME_IN_PORT
                ? new Action.Resubmit(in.readUnsignedByte())
                : null;
        case LOAD -> {
          int range = in.readUnsignedShort();
          Subfield target = new Subfield(field(in), range >>> 6, (range & 0x3f) + 1);
          yield new Action.Load(in.readLong(), target);
        }
        case MOVE -> {
          int width = in.readUnsignedShort();
          int from = in.readUnsignedShort();
          int to = in.readUnsignedShort();
          yield new Action.Move(
              new Subfield(field(in), from, width), new Subfield(field(in), to, width));
        }
        case LEARN -> readLearn(in);
        default -> null;
      };
    } catch (IllegalArgumentException unsupported) {
      return null;
    }
  }

  private static Learn readLearn(ByteBuf in) {
    int idle = in.readUnsignedShort();
    int hard = in.readUnsignedShort();
    int priority = in.readUnsignedShort();
    long cookie = in.readLong();
    int flags = in.readUnsignedShort();
    int table = in.readUnsignedByte();
    checkArgument(in.skipBytes(1).readInt() == 0, "FIN timeouts");
    List<Learn.Spec> specs = new ArrayList<>();
    while (in.isReadable(2) && in.getShort(in.readerIndex()) != 0) {
      specs.add(readSpec(in));
    }
    return new Learn(table, priority, idle, hard, cookie, flags, specs);
  }

  private static Learn.Spec readSpec(ByteBuf in) {
    int header = in.readUnsignedShort();
    int width = header & SPEC_WIDTH;
    checkArgument(
        (header & ~(SPEC_FROM_VALUE | SPEC_LOADS | SPEC_WIDTH)) == 0 && width <= 128,
        "a learnt output");
    boolean loads = (header & SPEC_LOADS) != 0;
    if ((header & SPEC_FROM_VALUE) != 0) {
      Bits value = Bits.read(Bytes.read(in, valueLength(width)), 0, valueLength(width));
      Subfield target = readSubfield(in, width);
      return loads ? new Learn.LoadValue(target, value) : new Learn.MatchValue(target, value);
    }
    Subfield source = readSubfield(in, width);
    Subfield target = readSubfield(in, width);
    return loads ? new Learn.LoadField(target, source) : new Learn.MatchField(target, source);
  }

  private static Subfield readSubfield(ByteBuf in, int width) {
    return new Subfield(field(in), in.readUnsignedShort(), width);
  }

  private static Field field(ByteBuf in) {
    Field field = Field.ofHeader(in.readInt());
    if (field == null) {
      throw new IllegalArgumentException("an unknown field");
    }
    return field;
  }

  private static int valueLength(int width) {
    return 2 * ((width + 15) / 16);
  }
}
