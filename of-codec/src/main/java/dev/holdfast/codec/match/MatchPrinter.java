package dev.holdfast.codec.match;

import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import java.util.Optional;
import java.util.StringJoiner;

/** Writes matches and field values in the syntax of {@code ovs-ofctl}. */
public final class MatchPrinter {
  private MatchPrinter() {}

  static String print(Match match) {
    StringJoiner words = new StringJoiner(",");
    Optional<Protocol> protocol = Protocol.of(match);
    protocol.ifPresent(known -> words.add(known.word()));
    Match implied = protocol.map(Protocol::match).orElse(Match.ANY);
    for (Term term : match.terms()) {
      if (implied.term(term.field()) == null) {
        words.add(print(term));
      }
    }
    match.foreign().forEach(entry -> words.add("oxm(" + entry + ")"));
    return words.toString();
  }

  private static String print(Term term) {
    Field field = term.field();
    if (field == Field.VLAN_VID && term.isExact()) {
      long vid = term.value().low();
      if (vid == 0 || vid >= Field.VLAN_PRESENT) {
        return "dl_vlan=" + (vid == 0 ? "0xffff" : Long.toString(vid - Field.VLAN_PRESENT));
      }
    }
    String exact = field.ovsName() + "=" + value(field, term.value());
    if (term.isExact()) {
      return exact;
    }
    int prefix = term.mask().bitCount();
    if (isIpAddress(field)
        && term.mask().equals(Bits.ones(prefix).shiftLeft(field.width() - prefix))) {
      return exact + "/" + prefix;
    }
    return exact
        + "/"
        + (isIpAddress(field) || field.width() == 48
            ? value(field, term.mask())
            : term.mask().toString());
  }

  /** Writes a value as its field's values are usually written. */
  public static String value(Field field, Bits value) {
    if (field.width() == 48) {
      return new MacAddress(value.low()).toString();
    }
    if (isIpAddress(field)) {
      return new IpAddress(value, field.width() == 128).toString();
    }
    boolean hexadecimal =
        field == Field.ETH_TYPE
            || field == Field.VLAN_VID
            || (field.isMaskable() && field.width() >= 32);
    return hexadecimal ? value.toString() : Long.toString(value.low());
  }

  static boolean isIpAddress(Field field) {
    return switch (field) {
      case IPV4_SRC, IPV4_DST, ARP_SPA, ARP_TPA -> true;
      default -> field.width() == 128;
    };
  }
}
