package dev.holdfast.cluster.roster;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.address.DatapathId;
import io.netty.buffer.ByteBuf;
import java.util.Map;
import java.util.Set;

/**
 * What a member tells all the others whenever it changes.
 *
 * @param seniority lower for those that have been part of a majority for longer
 * @param vote the member that it takes for the leader, or nothing
 * @param term above zero while it leads, and different each time
 * @param drained whether it is to be master of nothing
 * @param switches the switches that are connected to it
 */
public record Status(
    long seniority, String vote, long term, boolean drained, Map<DatapathId, Seat> switches) {
  /** A member's part in running a switch. */
  public enum Part {
    SLAVE,
    MIGRATING,
    MASTER
  }

  /** A member's part, and the newest generation id that it knows the switch to hold. */
  public record Seat(Part part, long generation) {}

  public boolean has(DatapathId id, Part part) {
    Seat seat = switches.get(id);
    return seat != null && seat.part() == part;
  }

  public Set<DatapathId> mastered() {
    return Maps.filterValues(switches, seat -> seat.part() == Part.MASTER).keySet();
  }

  void writeTo(ByteBuf out) {
    Wire.writeText(out.writeLong(seniority), vote).writeLong(term).writeBoolean(drained);
    Wire.writeAll(
        out,
        switches.entrySet(),
        (to, each) ->
            Wire.writeSwitch(to, each.getKey())
                .writeByte(each.getValue().part().ordinal())
                .writeLong(each.getValue().generation()));
  }

  static Status read(ByteBuf in) {
    return new Status(
        in.readLong(),
        Wire.readText(in),
        in.readLong(),
        in.readBoolean(),
        ImmutableMap.copyOf(
            Wire.readAll(
                in,
                from ->
                    Map.entry(
                        Wire.readSwitch(from),
                        new Seat(Part.values()[from.readByte()], from.readLong())))));
  }
}
