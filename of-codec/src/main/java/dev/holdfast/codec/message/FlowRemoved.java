package dev.holdfast.codec.message;

import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.rule.Rule;
import io.netty.buffer.ByteBuf;
import java.time.Duration;

/** Reports that a rule has gone. The message does not say what the rule's instructions were. */
public record FlowRemoved(
    Rule rule, long cookie, int reason, Duration age, long packets, long bytes) implements Message {
  public static final int IDLE_TIMEOUT = 0;
  public static final int HARD_TIMEOUT = 1;
  public static final int DELETE = 2;
  public static final int GROUP_DELETE = 3;

  public static FlowRemoved decode(Frame frame) {
    return frame.decode(
        in -> {
          long cookie = in.readLong();
          int priority = in.readUnsignedShort();
          int reason = in.readUnsignedByte();
          int table = in.readUnsignedByte();
          Duration age = FlowStats.readAge(in);
          int idle = in.readUnsignedShort();
          int hard = in.readUnsignedShort();
          long packets = in.readLong();
          long bytes = in.readLong();
          return new FlowRemoved(
              Rule.of(table, priority, MatchWire.read(in)).withTimeouts(idle, hard),
              cookie,
              reason,
              age,
              packets,
              bytes);
        });
  }

  @Override
  public int type() {
    return MessageType.FLOW_REMOVED;
  }

  @Override
  public void writeBody(ByteBuf out) {
    out.writeLong(cookie).writeShort(rule.priority()).writeByte(reason).writeByte(rule.table());
    out.writeInt((int) age.toSeconds())
        .writeInt(age.toNanosPart())
        .writeShort(rule.idleTimeout())
        .writeShort(rule.hardTimeout());
    MatchWire.write(out.writeLong(packets).writeLong(bytes), rule.match());
  }
}
