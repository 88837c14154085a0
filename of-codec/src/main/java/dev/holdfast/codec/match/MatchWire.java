package dev.holdfast.codec.match;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A match as OpenFlow 1.3 sends it: a padded list of OXM entries. */
public final class MatchWire {
  private static final int OXM_MATCH = 1;

  private MatchWire() {}

  public static void write(ByteBuf out, Match match) {
    int start = out.writerIndex();
    out.writeShort(OXM_MATCH).writeShort(0);
    for (Term term : match.terms()) {
      Field field = term.field();
      boolean masked = !term.isExact();
      out.writeInt(field.header(masked));
      term.value().writeTo(out, field.length());
      if (masked) {
        term.mask().writeTo(out, field.length());
      }
    }
    match.foreign().forEach(entry -> entry.writeTo(out));
    int length = out.writerIndex() - start;
    out.setShort(start + 2, length).writeZero(Elements.padding(length));
  }

  public static Match read(ByteBuf in) {
    int type = in.readUnsignedShort();
    int length = in.readUnsignedShort();
    if (type != OXM_MATCH || length < 4) {
      throw new MalformedMessageException("a match of type " + type + " and length " + length);
    }
    ByteBuf entries = in.readSlice(length - 4);
    in.skipBytes(Elements.padding(length));
    List<Term> terms = new ArrayList<>();
    List<Bytes> foreign = new ArrayList<>();
    while (entries.isReadable()) {
      Bytes entry = Bytes.read(entries, 4 + entries.getUnsignedByte(entries.readerIndex() + 3));
      Term term = readTerm(entry);
      if (term == null) {
        foreign.add(entry);
      } else {
        terms.add(term);
      }
    }
    return new Match(terms, foreign);
  }

  /** Reads the OXM entry at the start of the bytes; null if its field or length is unknown. */
  public static @Nullable Term readTerm(Bytes entry) {
    int header = entry.i32(0);
    Field field = Field.ofHeader(header);
    boolean masked = (header & 0x100) != 0;
    if (field == null || (header & 0xff) != (field.header(masked) & 0xff)) {
      return null;
    }
    Bits value = Bits.read(entry, 4, field.length());
    if (!value.shiftRight(field.width()).isZero()) {
      return null;
    }
    return new Term(
        field,
        value,
        masked ? Bits.read(entry, 4 + field.length(), field.length()) : field.fullMask());
  }
}
