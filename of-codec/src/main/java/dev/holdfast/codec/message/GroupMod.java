package dev.holdfast.codec.message;

import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.GroupWire;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** Adds, changes or deletes a group. Deleting one also deletes the rules that use it. */
public record GroupMod(Command command, Group group) implements Message {
  /** In the order of their numbers on the wire. */
  public enum Command {
    ADD,
    MODIFY,
    DELETE
  }

  public static GroupMod delete(int id) {
    return new GroupMod(Command.DELETE, new Group(id, Group.Type.ALL, List.of()));
  }

  public static GroupMod decode(Frame frame) {
    return frame.decode(
        in -> new GroupMod(Command.values()[in.readUnsignedShort()], GroupWire.read(in)));
  }

  @Override
  public int type() {
    return MessageType.GROUP_MOD;
  }

  @Override
  public void writeBody(ByteBuf out) {
    GroupWire.write(out.writeShort(command.ordinal()), group);
  }
}
