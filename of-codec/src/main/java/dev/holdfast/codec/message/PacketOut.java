package dev.holdfast.codec.message;

import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.ActionWire;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** Has a switch apply actions to a packet, as if it had come by {@code inPort}. */
public record PacketOut(int bufferId, int inPort, List<Action> actions, Bytes data)
    implements Message {
  public PacketOut {
    actions = List.copyOf(actions);
  }

  public static PacketOut of(int inPort, List<Action> actions, Packet packet) {
    return new PacketOut(FlowMod.NO_BUFFER, inPort, actions, packet.bytes());
  }

  public static PacketOut decode(Frame frame) {
    return frame.decode(
        in -> {
          int bufferId = in.readInt();
          int inPort = in.readInt();
          int length = in.readUnsignedShort();
          List<Action> actions = ActionWire.read(in.skipBytes(6).readSlice(length));
          return new PacketOut(bufferId, inPort, actions, Bytes.read(in, in.readableBytes()));
        });
  }

  @Override
  public int type() {
    return MessageType.PACKET_OUT;
  }

  @Override
  public void writeBody(ByteBuf out) {
    int start = out.writeInt(bufferId).writeInt(inPort).writeLong(0).writerIndex();
    ActionWire.write(out, actions);
    data.writeTo(out.setShort(start - 8, out.writerIndex() - start));
  }
}
