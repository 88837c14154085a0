package dev.holdfast.apps.inflex;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;

/**
 * Some bits of the metadata, in which one table tells the next what it found. The lowest six are a
 * copy of the packet's {@link Mark}.
 */
record Note(long value, long mask) {
  static final int ID_BITS = 24;

  static final Note MARKED = bit(Mark.FLAG);
  static final Note REQUEST = bit(Mark.FLAG | Mark.ECHO);
  static final Note UNMARKED = new Note(0, Mark.LABEL | Mark.ECHO | Mark.FLAG);

  /** The packet enters the domain at this switch. */
  static final Note ENTERING = bit(1 << 6);

  /** A host of the domain sent it. */
  static final Note INTERNAL = bit(1 << 7);

  static final Note OUTBOUND = ENTERING.and(INTERNAL);
  static final Note FROM_OUTSIDE = new Note(ENTERING.value, OUTBOUND.mask);

  /** It is to leave with no mark. */
  static final Note LEGACY = bit(1 << 8);

  private static final long ID = (1L << ID_BITS) - 1;
  private static final long ROUTE = ID + 1;
  private static final int SOURCE_SHIFT = 12;
  private static final int TARGET_SHIFT = SOURCE_SHIFT + ID_BITS;

  static Note of(Mark mark) {
    return new Note(mark.dscp(), UNMARKED.mask);
  }

  /** Legacy traffic counts as on plane 0. */
  static Note plane(int plane) {
    return new Note(Mark.on(plane).dscp() & Mark.LABEL, Mark.LABEL);
  }

  static Note fromSwitch(int id) {
    return new Note((long) id << SOURCE_SHIFT, ID << SOURCE_SHIFT);
  }

  static Note toSwitch(int id) {
    return new Note((long) id << TARGET_SHIFT, (ROUTE | ID) << TARGET_SHIFT);
  }

  static Note toRoute(int index) {
    return toSwitch(index).and(bit(ROUTE << TARGET_SHIFT));
  }

  private static Note bit(long bits) {
    return new Note(bits, bits);
  }

  Note and(Note other) {
    return new Note(value | other.value, mask | other.mask);
  }

  /** Narrows a match to the packets that have this note. */
  Match on(Match match) {
    return match.with(Field.METADATA, value, mask);
  }

  Match match() {
    return on(Match.ANY);
  }

  /** Has the rule make this note. */
  Rule writtenBy(Rule rule) {
    return rule.with(rule.instructions().withMetadata(value, mask));
  }
}
