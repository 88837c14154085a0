package dev.holdfast.verifier.pipeline;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A modelled packet: its fields and its stacks of VLAN tags and MPLS labels. Only this package
 * changes one, and never after handing it out.
 *
 * <p>As in Open vSwitch, a switch parses one VLAN tag. It sees a second as the Ethernet type and
 * nothing behind it, even after the first is popped.
 */
public final class Headers {
  private static final int[] NONE = {};
  private static final long[] BLANK = new long[Layout.WORDS];
  private static final int INITIAL_TTL = 64;
  private static final int MAX_SEEN_VLANS = 2;
  private static final int MAX_VLANS = 8;
  private static final int MAX_LABELS = 3;
  private static final int MPLS_MULTICAST = 0x8848;
  private static final int IPV6_NULL_LABEL = 2;

  final long[] words;

  /** Tags as on the wire, type included, outermost first. Copies share it, so it never changes. */
  private int[] vlans = NONE;

  /** Each is a label times 8 plus a traffic class, outermost first. Shared like the tags. */
  private int[] labels = NONE;

  private int unseenVlans;
  private int typeAfterVlans;
  private int ttl = INITIAL_TTL;
  private boolean senderRewritten;

  private Headers(long[] words) {
    this.words = words;
  }

  /** Makes a packet of the match's values. What the match leaves open is zero. */
  public static Headers of(Match match) {
    return of(match.terms().stream().collect(Collectors.toMap(Term::field, Term::value)));
  }

  /** Makes a packet of the values. Other fields are zero. */
  public static Headers of(Map<Field, Bits> values) {
    Headers made = new Headers(new long[Layout.WORDS]);
    values.forEach((field, value) -> Layout.put(made.words, field, value));
    made.typeAfterVlans = (int) made.get(Field.ETH_TYPE);
    if (made.get(Field.VLAN_VID) != 0) {
      long control = made.get(Field.VLAN_PCP) << 13 | (made.get(Field.VLAN_VID) & 0xfff);
      made.vlans = new int[] {EtherType.VLAN << 16 | (int) control};
    }
    if (isMpls(made.typeAfterVlans)) {
      made.labels = new int[] {(int) (made.get(Field.MPLS_LABEL) << 3 | made.get(Field.MPLS_TC))};
    }
    return made.onWire();
  }

  /** Returns what a switch sees in a field, or its low 64 bits. */
  public long get(Field field) {
    return Layout.low(words, field);
  }

  public Bits bits(Field field) {
    return Layout.get(words, field);
  }

  /** Returns the VLAN tags, outermost first, each as its four bytes on the wire. */
  public int[] vlans() {
    return vlans.clone();
  }

  /** Returns the MPLS labels, outermost first, each as label times 8 plus traffic class. */
  public int[] labels() {
    return labels.clone();
  }

  /** Returns the Ethernet type that follows the VLAN tags. */
  public int type() {
    return typeAfterVlans;
  }

  public int ttl() {
    return ttl;
  }

  /** Returns whether both have the same VLAN ids, labels and Ethernet type. */
  public boolean isWrappedLike(Headers other) {
    if (vlans.length != other.vlans.length) {
      return false;
    }
    for (int i = 0; i < vlans.length; i++) {
      if (((vlans[i] ^ other.vlans[i]) & 0xffff0fff) != 0) {
        return false;
      }
    }
    return typeAfterVlans == other.typeAfterVlans && Arrays.equals(labels, other.labels);
  }

  /** Returns this packet as if the other's sender had sent it, unless a rule set its source. */
  public Headers sentLike(Headers other) {
    return senderRewritten ? this : copy().take(other.words, Layout.SENDER);
  }

  /** Returns this packet with the other's source and destination addresses. */
  public Headers addressedLike(Headers other) {
    return copy().take(other.words, Layout.SENDER).take(other.words, Layout.DESTINATION);
  }

  /** Returns this packet with zero for its addresses, but for a source that a rule has set. */
  public Headers withoutAddresses() {
    Headers copy = copy().take(BLANK, Layout.DESTINATION);
    return senderRewritten ? copy : copy.take(BLANK, Layout.SENDER);
  }

  private Headers take(long[] values, long[] mask) {
    for (int i = 0; i < words.length; i++) {
      words[i] ^= (words[i] ^ values[i]) & mask[i];
    }
    return this;
  }

  /** Returns whether the two would be equal if one host had sent both. */
  public boolean equalsButForSender(Headers other) {
    for (int i = 0; i < words.length; i++) {
      if (((words[i] ^ other.words[i]) & (senderRewritten ? -1 : ~Layout.SENDER[i])) != 0) {
        return false;
      }
    }
    return senderRewritten == other.senderRewritten
        && ttl == other.ttl
        && typeAfterVlans == other.typeAfterVlans
        && Arrays.equals(vlans, other.vlans)
        && Arrays.equals(labels, other.labels);
  }

  /** Returns the fields that a switch can match, leaving out those that are zero. */
  public Match toMatch() {
    List<Term> terms = new ArrayList<>();
    for (Field field : Field.values()) {
      if (has(field) && !bits(field).isZero()) {
        terms.add(new Term(field, bits(field), field.fullMask()));
      }
    }
    return new Match(terms, List.of());
  }

  Headers copy() {
    Headers copy = new Headers(words.clone());
    copy.vlans = vlans;
    copy.labels = labels;
    copy.unseenVlans = unseenVlans;
    copy.typeAfterVlans = typeAfterVlans;
    copy.ttl = ttl;
    copy.senderRewritten = senderRewritten;
    return copy;
  }

  /** Returns the packet as the next switch will see it. */
  Headers onWire() {
    Headers copy = copy().take(BLANK, Layout.INTERNAL);
    copy.parseAgain();
    return copy;
  }

  void parseAgain() {
    unseenVlans = Math.max(0, vlans.length - 1);
    showStacks();
  }

  /** Returns whether the packet has the header in which the field lies. */
  boolean has(Field field) {
    int type = (int) get(Field.ETH_TYPE);
    boolean ip = type == EtherType.IPV4 || type == EtherType.IPV6;
    long protocol = ip ? get(Field.IP_PROTO) : -1;
    return switch (field) {
      case VLAN_PCP -> vlans.length > unseenVlans;
      case IP_DSCP, IP_ECN, IP_PROTO -> ip;
      case IPV4_SRC, IPV4_DST -> type == EtherType.IPV4;
      case IPV6_SRC, IPV6_DST, IPV6_FLABEL -> type == EtherType.IPV6;
      case TCP_SRC, TCP_DST -> protocol == 6;
      case UDP_SRC, UDP_DST -> protocol == 17;
      case SCTP_SRC, SCTP_DST -> protocol == 132;
      case ICMPV4_TYPE, ICMPV4_CODE -> protocol == 1;
      case ICMPV6_TYPE, ICMPV6_CODE, IPV6_ND_TARGET, IPV6_ND_SLL, IPV6_ND_TLL -> protocol == 58;
      case ARP_OP, ARP_SPA, ARP_TPA, ARP_SHA, ARP_THA -> type == EtherType.ARP;
      case MPLS_LABEL, MPLS_TC, MPLS_BOS -> isMpls(type);
      default -> true;
    };
  }

  /** Sets a field. A switch ignores this for a header that the packet lacks. */
  void set(Field field, Bits value) {
    if (!has(field)) {
      return;
    }
    int low = (int) value.low();
    switch (field) {
      case VLAN_VID -> setVlanId(low);
      case VLAN_PCP -> vlans = withTop(vlans, 0xe000, low << 13);
      case MPLS_LABEL -> labels = withTop(labels, ~7, low << 3);
      case MPLS_TC -> labels = withTop(labels, 7, low);
      case ETH_TYPE, IP_PROTO, MPLS_BOS -> throw new Unmodelled("setting " + field.ovsName());
      default -> Layout.put(words, field, value);
    }
    senderRewritten |= Layout.includes(Layout.SENDER, field);
    showStacks();
  }

  private void setVlanId(int value) {
    boolean tagged = vlans.length > unseenVlans;
    if ((value & Field.VLAN_PRESENT) == 0) {
      throw new Unmodelled("setting a VLAN id without the bit that says that there is a tag");
    }
    if (!tagged) {
      pushVlan(EtherType.VLAN);
    }
    vlans = withTop(vlans, 0xfff, value);
  }

  void pushVlan(int type) {
    if (vlans.length - unseenVlans == MAX_SEEN_VLANS) {
      throw new Unmodelled("a third VLAN tag within one switch, of which Open vSwitch loses one");
    }
    if (vlans.length == MAX_VLANS) {
      throw new Unmodelled("more than " + MAX_VLANS + " VLAN tags");
    }
    vlans = pushed(vlans, type << 16);
    showStacks();
  }

  void popVlan() {
    if (vlans.length > unseenVlans) {
      vlans = Arrays.copyOfRange(vlans, 1, vlans.length);
      showStacks();
    }
  }

  /** Returns false if there is no room for another label. */
  boolean pushMpls(int type) {
    if (unseenVlans > 0) {
      throw new Unmodelled("pushing an MPLS label on a packet with two VLAN tags");
    }
    if (labels.length == MAX_LABELS) {
      return false;
    }
    int label = typeAfterVlans == EtherType.IPV6 ? IPV6_NULL_LABEL : 0;
    int trafficClass = has(Field.IP_DSCP) ? (int) get(Field.IP_DSCP) & 7 : 0;
    labels = pushed(labels, labels.length > 0 ? labels[0] : label << 3 | trafficClass);
    typeAfterVlans = type;
    showStacks();
    return true;
  }

  void popMpls(int type) {
    if (has(Field.MPLS_LABEL)) {
      if (isMpls(type) != (labels.length > 1)) {
        throw new Unmodelled("pop_mpls with an Ethernet type that does not fit what follows");
      }
      labels = Arrays.copyOfRange(labels, 1, labels.length);
      typeAfterVlans = type;
      showStacks();
    }
  }

  /** Returns false if the time to live has run out. */
  boolean decrementTtl() {
    if (has(Field.IP_PROTO)) {
      if (ttl == 1) {
        return false;
      }
      ttl--;
    }
    return true;
  }

  /** Copies the tops of the stacks to the fields that rules match. */
  private void showStacks() {
    int seen = vlans.length - unseenVlans;
    Layout.put(words, Field.VLAN_VID, seen == 0 ? 0 : Field.VLAN_PRESENT | (vlans[0] & 0xfff));
    Layout.put(words, Field.VLAN_PCP, seen == 0 ? 0 : vlans[0] >>> 13);
    Layout.put(words, Field.ETH_TYPE, unseenVlans == 0 ? typeAfterVlans : vlans[seen] >>> 16);
    int label = labels.length == 0 ? 0 : labels[0];
    Layout.put(words, Field.MPLS_LABEL, label >>> 3);
    Layout.put(words, Field.MPLS_TC, label);
    Layout.put(words, Field.MPLS_BOS, labels.length == 1 ? 1 : 0);
  }

  private static boolean isMpls(int type) {
    return type == EtherType.MPLS || type == MPLS_MULTICAST;
  }

  private static int[] pushed(int[] stack, int top) {
    int[] longer = new int[stack.length + 1];
    longer[0] = top;
    System.arraycopy(stack, 0, longer, 1, stack.length);
    return longer;
  }

  private static int[] withTop(int[] stack, int mask, int value) {
    int[] changed = stack.clone();
    changed[0] = (changed[0] & ~mask) | (value & mask);
    return changed;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Headers that
        && Arrays.equals(words, that.words)
        && equalsButForSender(that);
  }

  /** Leaves the sender out, so that it suits {@link #equalsButForSender} too. */
  @Override
  public int hashCode() {
    long sum = 31L * Arrays.hashCode(vlans) + ttl;
    for (int i = 0; i < words.length; i++) {
      sum = Long.rotateLeft(sum, 7) ^ (words[i] & ~Layout.SENDER[i]);
    }
    return Long.hashCode(sum * 0x9e3779b97f4a7c15L);
  }

  @Override
  public String toString() {
    return toMatch() + (vlans.length + labels.length > 1 ? " (" + wrapping() + ")" : "");
  }

  /** Describes the tags and labels, outermost first; empty if there are none. */
  public String wrapping() {
    StringJoiner parts = new StringJoiner(", ");
    Arrays.stream(vlans).forEach(tag -> parts.add("vlan " + (tag & 0xfff)));
    Arrays.stream(labels).forEach(label -> parts.add("mpls " + (label >>> 3)));
    return parts.toString();
  }
}
