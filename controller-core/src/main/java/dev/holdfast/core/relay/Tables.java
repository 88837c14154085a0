package dev.holdfast.core.relay;

import com.google.common.collect.Lists;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** What a guest is told of its tables, and its table-mods. */
final class Tables {
  private static final int STATS_LENGTH = 24;
  private static final int NAME = 8;
  private static final int NAME_END = 40;
  private static final int PROPERTIES = 64;
  private static final int NEXT_TABLES = 2;
  private static final int NEXT_TABLES_MISS = 3;

  private final Responder device;
  private final Numbering numbering;

  Tables(Responder device, Numbering numbering) {
    this.device = device;
    this.numbering = numbering;
  }

  CompletableFuture<Void> modify(Frame mod, Consumer<Frame> answers) {
    int table = mod.decode(ByteBuf::readUnsignedByte);
    IntStream tables =
        table == FlowMod.ALL_TABLES
            ? IntStream.range(0, numbering.tableCount())
            : IntStream.of(table);
    return device.handleAll(
        tables
            .map(each -> numbering.tableToSwitch(each, Refusal.Code.BAD_TABLE))
            .mapToObj(each -> Patches.with(mod, 0, 1, each))
            .toList(),
        answers);
  }

  CompletableFuture<Void> statistics(Frame request, Consumer<Frame> answers) {
    return device.handle(
        request, Patches.entries(answers, part -> owned(Parts.fixed(part, STATS_LENGTH), 0)));
  }

  CompletableFuture<Void> features(Frame request, Consumer<Frame> answers) {
    if (request.body().length() > Multipart.PREFIX_LENGTH) {
      throw new Refusal(
          Refusal.Code.TABLE_FEATURES_NOT_PERMITTED, "a guest cannot reshape the switch's tables");
    }
    return device.handle(
        request,
        Patches.entries(
            answers, part -> Lists.transform(owned(Parts.sized(part, 0), 2), this::renumbered)));
  }

  private List<Bytes> owned(List<Bytes> entries, int tableOffset) {
    return entries.stream()
        .filter(entry -> numbering.ownsTable(entry.u8(tableOffset)))
        .map(
            entry ->
                Patches.with(entry, tableOffset, 1, numbering.tableToGuest(entry.u8(tableOffset))))
        .toList();
  }

  /** Puts the guest's numbers into a table's name and into its lists of next tables. */
  private Bytes renumbered(Bytes features) {
    return Bytes.build(
        out -> {
          features.slice(0, NAME).writeTo(out);
          String name = features.u8(NAME) == 0 ? "" : "table" + features.u8(2);
          out.writeBytes(Arrays.copyOf(name.getBytes(StandardCharsets.US_ASCII), NAME_END - NAME));
          features.slice(NAME_END, PROPERTIES).writeTo(out);
          for (int at = PROPERTIES; at < features.length(); ) {
            int length = Math.max(4, features.u16(at + 2));
            writeProperty(out, features.slice(at, at + length));
            at += length + Elements.padding(length);
          }
          out.setShort(0, out.writerIndex());
        });
  }

  private void writeProperty(ByteBuf out, Bytes property) {
    int start = out.writerIndex();
    int type = property.u16(0);
    if (type == NEXT_TABLES || type == NEXT_TABLES_MISS) {
      out.writeShort(type).writeShort(0);
      IntStream.range(4, property.length())
          .map(property::u8)
          .filter(numbering::ownsTable)
          .forEach(table -> out.writeByte(numbering.tableToGuest(table)));
    } else {
      property.writeTo(out);
    }
    int length = out.writerIndex() - start;
    out.setShort(start + 2, length).writeZero(Elements.padding(length));
  }
}
