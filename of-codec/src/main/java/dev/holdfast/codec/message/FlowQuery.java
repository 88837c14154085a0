package dev.holdfast.codec.message;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.MatchWire;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;

/** Chooses rules, as a request for flow or aggregate statistics does. */
public record FlowQuery(
    int table, int outPort, int outGroup, long cookie, long cookieMask, Match match) {
  /** Chooses the rules of a table, or of {@link FlowMod#ALL_TABLES}, that lie within the match. */
  public static FlowQuery of(int table, Match match) {
    return new FlowQuery(table, Ports.ANY, Group.ANY, 0, 0, match);
  }

  public static FlowQuery decode(Frame request) {
    return request.decode(
        in ->
            new FlowQuery(
                in.skipBytes(Multipart.PREFIX_LENGTH).readUnsignedByte(),
                in.skipBytes(3).readInt(),
                in.readInt(),
                in.skipBytes(4).readLong(),
                in.readLong(),
                MatchWire.read(in)));
  }

  /** Builds the request for the rules' statistics. */
  public Frame request() {
    return Parts.request(
        Multipart.FLOW,
        out -> {
          out.writeByte(table).writeZero(3).writeInt(outPort).writeInt(outGroup).writeZero(4);
          MatchWire.write(out.writeLong(cookie).writeLong(cookieMask), match);
        });
  }
}
