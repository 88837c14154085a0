package dev.holdfast.api.relay;

import java.util.List;
import java.util.stream.IntStream;

/** The tables, groups and meters of every switch that a {@link Guest} has, and counts from zero. */
public final class Share {
  /** How many parts there are. */
  public static final int PARTS = 8;

  /** All that Holdfast itself can spare. Packets come to its first table unaided. */
  public static final Share WHOLE = new Share(8, 245, 0, 0xf0000000L, 0, 0xffff0000L);

  private static final List<Share> ALL_PARTS =
      IntStream.range(0, PARTS)
          .mapToObj(i -> new Share(16 + 29 * i, 29, (long) i << 28, 1 << 28, i << 13, 1 << 13))
          .toList();

  /** {@code count} numbers from {@code first}. */
  public record Block(long first, long count) {
    public boolean contains(long number) {
      return number >= first && number - first < count;
    }
  }

  private final Block tables;
  private final Block groups;
  private final Block meters;

  private Share(int table, int tables, long group, long groups, long meter, long meters) {
    this.tables = new Block(table, tables);
    this.groups = new Block(group, groups);
    this.meters = new Block(meter, meters);
  }

  /** Returns one of the parts. The app's own rules bring packets to it. */
  public static Share part(int index) {
    return ALL_PARTS.get(index);
  }

  /** Returns the switch's number for the guest's table 0. */
  public int firstTable() {
    return (int) tables.first();
  }

  public Block tables() {
    return tables;
  }

  public Block groups() {
    return groups;
  }

  public Block meters() {
    return meters;
  }
}
