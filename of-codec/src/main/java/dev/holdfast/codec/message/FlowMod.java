package dev.holdfast.codec.message;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.InstructionWire;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import io.netty.buffer.ByteBuf;

/** Adds, changes or deletes rules. */
public record FlowMod(
    Command command,
    Rule rule,
    long cookie,
    long cookieMask,
    int flags,
    int bufferId,
    int outPort,
    int outGroup)
    implements Message {
  public static final int SEND_FLOW_REMOVED = 1;
  public static final int ALL_TABLES = 0xff;
  public static final int NO_BUFFER = -1;

  /** In the order of their numbers on the wire. */
  public enum Command {
    ADD,
    MODIFY,
    MODIFY_STRICT,
    DELETE,
    DELETE_STRICT
  }

  public static FlowMod add(Rule rule, long cookie, int flags) {
    return new FlowMod(Command.ADD, rule, cookie, 0, flags, NO_BUFFER, Ports.ANY, Group.ANY);
  }

  /** Deletes the one entry with this rule's table, priority and match. */
  public static FlowMod delete(Rule rule) {
    return new FlowMod(
        Command.DELETE_STRICT,
        rule.with(Instructions.NONE),
        0,
        0,
        0,
        NO_BUFFER,
        Ports.ANY,
        Group.ANY);
  }

  /** Deletes every rule with such a cookie, in every table. */
  public static FlowMod deleteByCookie(long cookie, long mask) {
    return new FlowMod(
        Command.DELETE,
        Rule.of(ALL_TABLES, 0, Match.ANY),
        cookie,
        mask,
        0,
        NO_BUFFER,
        Ports.ANY,
        Group.ANY);
  }

  /** Narrows a delete to rules with just this cookie. */
  public FlowMod ifCookie(long required) {
    return new FlowMod(command, rule, required, -1, flags, bufferId, outPort, outGroup);
  }

  public static FlowMod decode(Frame frame) {
    return frame.decode(
        in -> {
          long cookie = in.readLong();
          long cookieMask = in.readLong();
          int table = in.readUnsignedByte();
          Command command = Command.values()[in.readUnsignedByte()];
          int idle = in.readUnsignedShort();
          int hard = in.readUnsignedShort();
          int priority = in.readUnsignedShort();
          int bufferId = in.readInt();
          int outPort = in.readInt();
          int outGroup = in.readInt();
          int flags = in.readUnsignedShort();
          Rule rule =
              new Rule(
                  table,
                  priority,
                  MatchWire.read(in.skipBytes(2)),
                  InstructionWire.read(in),
                  idle,
                  hard);
          return new FlowMod(command, rule, cookie, cookieMask, flags, bufferId, outPort, outGroup);
        });
  }

  @Override
  public int type() {
    return MessageType.FLOW_MOD;
  }

  @Override
  public void writeBody(ByteBuf out) {
    out.writeLong(cookie)
        .writeLong(cookieMask)
        .writeByte(rule.table())
        .writeByte(command.ordinal());
    out.writeShort(rule.idleTimeout()).writeShort(rule.hardTimeout()).writeShort(rule.priority());
    out.writeInt(bufferId).writeInt(outPort).writeInt(outGroup).writeShort(flags).writeZero(2);
    MatchWire.write(out, rule.match());
    InstructionWire.write(out, rule.instructions());
  }
}
