package dev.holdfast.codec.rule;

import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;

/** A group's type, id and buckets, as both a group-mod and a group description hold them. */
public final class GroupWire {
  private GroupWire() {}

  public static void write(ByteBuf out, Group group) {
    out.writeByte(group.type().ordinal()).writeZero(1).writeInt(group.id());
    for (Group.Bucket bucket : group.buckets()) {
      int start = out.writerIndex();
      out.writeShort(0)
          .writeShort(bucket.weight())
          .writeInt(bucket.watchPort())
          .writeInt(bucket.watchGroup())
          .writeZero(4);
      ActionWire.write(out, bucket.actions());
      Elements.finish(out, start, 0);
    }
  }

  /** Reads a group to the end of the buffer. */
  public static Group read(ByteBuf in) {
    Group.Type type = Group.Type.values()[in.readUnsignedByte()];
    return new Group(
        in.skipBytes(1).readInt(), type, Elements.readAll(in, 0, GroupWire::readBucket));
  }

  private static Group.Bucket readBucket(ByteBuf in) {
    return new Group.Bucket(
        in.skipBytes(2).readUnsignedShort(),
        in.readInt(),
        in.readInt(),
        ActionWire.read(in.skipBytes(4)));
  }
}
