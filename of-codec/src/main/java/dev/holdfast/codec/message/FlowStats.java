package dev.holdfast.codec.message;

import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.rule.InstructionWire;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.List;

/** A rule as a switch reports it, with its counters. */
public record FlowStats(Rule rule, long cookie, int flags, Duration age, long packets, long bytes) {
  /** Reads the rules in one part of a reply to {@link Multipart#flows}. */
  public static List<FlowStats> decode(Frame part) {
    return Multipart.entries(part, FlowStats::read);
  }

  private static FlowStats read(ByteBuf in) {
    int table = in.readUnsignedByte();
    Duration age = readAge(in.skipBytes(1));
    int priority = in.readUnsignedShort();
    int idle = in.readUnsignedShort();
    int hard = in.readUnsignedShort();
    int flags = in.readUnsignedShort();
    long cookie = in.skipBytes(4).readLong();
    long packets = in.readLong();
    long bytes = in.readLong();
    return new FlowStats(
        new Rule(table, priority, MatchWire.read(in), InstructionWire.read(in), idle, hard),
        cookie,
        flags,
        age,
        packets,
        bytes);
  }

  /** Writes this as one entry of a reply. */
  public void writeTo(ByteBuf out) {
    int start = out.writerIndex();
    out.writeShort(0)
        .writeByte(rule.table())
        .writeZero(1)
        .writeInt((int) age.toSeconds())
        .writeInt(age.toNanosPart());
    out.writeShort(rule.priority())
        .writeShort(rule.idleTimeout())
        .writeShort(rule.hardTimeout())
        .writeShort(flags)
        .writeZero(4);
    MatchWire.write(out.writeLong(cookie).writeLong(packets).writeLong(bytes), rule.match());
    InstructionWire.write(out, rule.instructions());
    Elements.finish(out, start, 0);
  }

  /** Nanoseconds beyond a second are not carried over, since the seconds might then not fit. */
  static Duration readAge(ByteBuf in) {
    return Duration.ofSeconds(in.readUnsignedInt(), Math.min(in.readUnsignedInt(), 999_999_999));
  }
}
