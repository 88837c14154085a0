package dev.holdfast.codec.match;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.wire.Bytes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A set of packets, named by conditions on their fields. Matches that say the same are equal.
 *
 * <pre>{@code
 * Match.parse("tcp,nw_dst=10.0.1.0/24,tp_dst=80")
 * Match.ANY.inPort(3).ethDst(mac)
 * }</pre>
 *
 * @param terms at most one for each field
 * @param foreign whole OXM entries of fields that {@link Field} lacks, carried untouched
 */
public record Match(List<Term> terms, List<Bytes> foreign) {
  /** Matches every packet. */
  public static final Match ANY = new Match(List.of(), List.of());

  private static final long VLAN_IDS = 0xfff;

  public Match {
    Term[] sorted = new Term[terms.size()];
    int count = 0;
    for (Term term : terms) {
      if (!term.mask().isZero()) {
        sorted[count++] = term;
      }
    }
    Arrays.sort(sorted, 0, count, (a, b) -> a.field().compareTo(b.field()));
    for (int i = 1; i < count; i++) {
      checkArgument(
          sorted[i].field() != sorted[i - 1].field(), "%s is given twice", sorted[i].field());
    }
    terms = List.of(count == sorted.length ? sorted : Arrays.copyOf(sorted, count));
    foreign = List.copyOf(foreign);
  }

  /**
   * Reads the match syntax of {@code ovs-ofctl}.
   *
   * @throws IllegalArgumentException naming the word at fault
   */
  public static Match parse(String text) {
    return MatchParser.parse(text);
  }

  /** Returns this match with the term in place of any other on the same field. */
  public Match with(Term term) {
    List<Term> changed = termsExcept(term.field());
    changed.add(term);
    return new Match(changed, foreign);
  }

  public Match with(Field field, Bits value) {
    return with(new Term(field, value, field.fullMask()));
  }

  public Match with(Field field, long value) {
    return with(field, Bits.of(value));
  }

  public Match with(Field field, long value, long mask) {
    return with(new Term(field, Bits.of(value), Bits.of(mask)));
  }

  public Match without(Field field) {
    return new Match(termsExcept(field), foreign);
  }

  public Match inPort(int port) {
    return with(Field.IN_PORT, Integer.toUnsignedLong(port));
  }

  public Match ethSrc(MacAddress address) {
    return with(Field.ETH_SRC, address.value());
  }

  public Match ethDst(MacAddress address) {
    return with(Field.ETH_DST, address.value());
  }

  public Match ethType(int type) {
    return with(Field.ETH_TYPE, type);
  }

  /** Narrows to packets whose outer tag has this VLAN id. */
  public Match vlan(int id) {
    checkArgument((id & ~VLAN_IDS) == 0, "%s is not a VLAN id", id);
    return with(Field.VLAN_VID, Field.VLAN_PRESENT | id);
  }

  /** Narrows to IP packets from the address, setting the Ethernet type too. */
  public Match ipSrc(IpAddress address) {
    return ethType(EtherType.of(address))
        .with(address.isV6() ? Field.IPV6_SRC : Field.IPV4_SRC, address.bits());
  }

  /** Narrows to IP packets for the address, setting the Ethernet type too. */
  public Match ipDst(IpAddress address) {
    return ethType(EtherType.of(address))
        .with(address.isV6() ? Field.IPV6_DST : Field.IPV4_DST, address.bits());
  }

  /** Returns the condition on the field, or null if any value will do. */
  public @Nullable Term term(Field field) {
    for (int i = 0; i < terms.size(); i++) {
      if (terms.get(i).field() == field) {
        return terms.get(i);
      }
    }
    return null;
  }

  /** Returns the one value that the field may have, or its low 64 bits, if there is only one. */
  public OptionalLong exact(Field field) {
    Term term = term(field);
    return term != null && term.isExact()
        ? OptionalLong.of(term.value().low())
        : OptionalLong.empty();
  }

  /** Returns whether the field must have just this value. */
  public boolean requires(Field field, long value) {
    return exact(field).equals(OptionalLong.of(value));
  }

  /**
   * Returns whether every packet of {@code other}, such as one packet's headers, is one of ours.
   */
  public boolean covers(Match other) {
    for (Term ours : terms) {
      Term theirs = other.term(ours.field());
      if (theirs == null
          || !ours.mask().andNot(theirs.mask()).isZero()
          || !ours.accepts(theirs.value())) {
        return false;
      }
    }
    return other.foreign.containsAll(foreign);
  }

  /** Returns the packets that both match, if there are any. Foreign fields never conflict. */
  public Optional<Match> intersect(Match other) {
    Match both = this;
    for (Term theirs : other.terms) {
      Term ours = term(theirs.field());
      if (ours == null) {
        both = both.with(theirs);
      } else if (ours.value().and(theirs.mask()).equals(theirs.value().and(ours.mask()))) {
        both =
            both.with(
                new Term(
                    ours.field(), ours.value().or(theirs.value()), ours.mask().or(theirs.mask())));
      } else {
        return Optional.empty();
      }
    }
    return Optional.of(
        new Match(
            both.terms,
            Stream.concat(foreign.stream(), other.foreign.stream()).distinct().toList()));
  }

  private List<Term> termsExcept(Field field) {
    List<Term> others = new ArrayList<>(terms.size() + 1);
    for (Term term : terms) {
      if (term.field() != field) {
        others.add(term);
      }
    }
    return others;
  }

  /** Returns the match in the syntax that {@link #parse} reads; {@link #ANY} is empty. */
  @Override
  public String toString() {
    return MatchPrinter.print(this);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    if (!(other instanceof Match that) || terms.size() != that.terms.size()) {
      return false;
    }
    for (int i = 0; i < terms.size(); i++) {
      if (!terms.get(i).equals(that.terms.get(i))) {
        return false;
      }
    }
    return foreign.isEmpty() ? that.foreign.isEmpty() : foreign.equals(that.foreign);
  }

  @Override
  public int hashCode() {
    int hash = 0;
    for (int i = 0; i < terms.size(); i++) {
      hash = 31 * hash + terms.get(i).hashCode();
    }
    return hash;
  }
}
