package dev.holdfast.cluster.mesh;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** The plain values in members' messages. Nothing is read by reflection. */
public final class Wire {
  private Wire() {}

  public static ByteBuf writeText(ByteBuf out, String text) {
    return writeBytes(out, Bytes.copyOf(text.getBytes(StandardCharsets.UTF_8)));
  }

  public static String readText(ByteBuf in) {
    return new String(readBytes(in).toArray(), StandardCharsets.UTF_8);
  }

  public static ByteBuf writeBytes(ByteBuf out, Bytes bytes) {
    bytes.writeTo(out.writeInt(bytes.length()));
    return out;
  }

  public static Bytes readBytes(ByteBuf in) {
    return Bytes.read(in, in.readInt());
  }

  public static ByteBuf writeSwitch(ByteBuf out, DatapathId id) {
    return out.writeLong(id.value());
  }

  public static DatapathId readSwitch(ByteBuf in) {
    return new DatapathId(in.readLong());
  }

  public static ByteBuf writePort(ByteBuf out, PortId port) {
    return writeSwitch(out, port.switchId()).writeInt(port.number());
  }

  public static PortId readPort(ByteBuf in) {
    return new PortId(readSwitch(in), in.readInt());
  }

  public static void writeLink(ByteBuf out, Link link) {
    writePort(writePort(out, link.from()), link.to());
  }

  public static Link readLink(ByteBuf in) {
    return new Link(readPort(in), readPort(in));
  }

  public static <T> ByteBuf writeAll(
      ByteBuf out, Collection<T> items, BiConsumer<ByteBuf, T> writer) {
    out.writeInt(items.size());
    items.forEach(item -> writer.accept(out, item));
    return out;
  }

  /** Each item consumes bytes, so a false count ends at the end of the message. */
  public static <T> List<T> readAll(ByteBuf in, Function<ByteBuf, T> reader) {
    List<T> items = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      items.add(reader.apply(in));
    }
    return items;
  }
}
