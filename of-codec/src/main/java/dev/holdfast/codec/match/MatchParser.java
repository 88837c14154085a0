package dev.holdfast.codec.match;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the match syntax of {@code ovs-ofctl}, refusing what that tool would silently ignore. */
final class MatchParser {
  private static final int MAX_LENGTH = 2048;
  private static final Splitter WORDS = Splitter.onPattern("[,\\s]+").omitEmptyStrings();
  private static final Set<String> NAMED_BY_PROTOCOL =
      Set.of("tp_src", "tp_dst", "nw_src", "nw_dst", "icmp_type", "icmp_code");
  private static final Map<String, Field> FIELDS = fieldsByName();

  private Match match = Match.ANY;

  private MatchParser() {}

  static Match parse(String text) {
    checkArgument(text.length() <= MAX_LENGTH, "a match is at most %s characters long", MAX_LENGTH);
    MatchParser parser = new MatchParser();
    // Some names mean one field or another by protocol, and the protocol may be given last.
    WORDS
        .splitToStream(text.replaceAll("\\s*=\\s*", "="))
        .map(word -> word.toLowerCase(Locale.ROOT))
        .sorted(
            Comparator.comparing(word -> NAMED_BY_PROTOCOL.contains(word.replaceAll("=.*", ""))))
        .forEachOrdered(parser::add);
    parser.match.terms().forEach(term -> parser.checkPrerequisites(term.field()));
    return parser.match;
  }

  private void add(String word) {
    int equals = word.indexOf('=');
    Match condition =
        equals < 0
            ? shorthand(word)
            : condition(word.substring(0, equals), word.substring(equals + 1));
    match =
        match
            .intersect(condition)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "'" + word + "' contradicts the rest of the match"));
  }

  private static Match shorthand(String word) {
    for (Protocol protocol : Protocol.values()) {
      if (protocol.word().equals(word)) {
        return protocol.match();
      }
    }
    checkArgument(
        !FIELDS.containsKey(word) && !NAMED_BY_PROTOCOL.contains(word),
        "'%s' needs a value, as in %s=...",
        word,
        word);
    throw new IllegalArgumentException(
        "'" + word + "' is not a protocol; these are: " + words(Arrays.stream(Protocol.values())));
  }

  private Match condition(String name, String value) {
    try {
      return switch (name) {
        case "dl_vlan" ->
            value.equals("0xffff")
                ? Match.ANY.with(Field.VLAN_VID, 0)
                : Match.ANY.vlan((int) number(value, 12).low());
        case "nw_tos" -> Match.ANY.with(Field.IP_DSCP, number(value, 8).shiftRight(2));
        default -> Match.ANY.with(term(field(name), value));
      };
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(name + "=" + value + ": " + e.getMessage(), e);
    }
  }

  private Field field(String name) {
    Protocol protocol = Protocol.of(match).orElse(null);
    int side = name.endsWith("_dst") || name.endsWith("_code") ? 1 : 0;
    if (name.equals("tp_src") || name.equals("tp_dst")) {
      if (protocol == null || !protocol.word().matches("(tcp|udp|sctp)6?")) {
        throw new IllegalArgumentException(
            "needs one of tcp, udp, sctp, tcp6, udp6, sctp6 in the match");
      }
      return protocol.fields.get(side);
    }
    if ((protocol == Protocol.ARP && name.matches("nw_(src|dst)"))
        || (protocol == Protocol.ICMP6 && name.matches("icmp_(type|code)"))) {
      return protocol.fields.get(side);
    }
    Field field = FIELDS.get(name);
    if (field == null) {
      throw new IllegalArgumentException("there is no such field");
    }
    return field;
  }

  private static Term term(Field field, String text) {
    int slash = text.indexOf('/');
    if (slash < 0) {
      return new Term(field, value(field, text), field.fullMask());
    }
    checkArgument(field.isMaskable(), "this field takes no mask");
    return new Term(
        field, value(field, text.substring(0, slash)), mask(field, text.substring(slash + 1)));
  }

  private static Bits mask(Field field, String text) {
    if (MatchPrinter.isIpAddress(field) && text.matches("\\d{1,9}")) {
      int prefix = Integer.parseInt(text);
      checkArgument(prefix <= field.width(), "a prefix is at most %s bits long", field.width());
      return Bits.ones(prefix).shiftLeft(field.width() - prefix);
    }
    return value(field, text);
  }

  private static Bits value(Field field, String text) {
    if (field.width() == 48) {
      return Bits.of(MacAddress.parse(text).value());
    }
    if (MatchPrinter.isIpAddress(field)) {
      IpAddress address = IpAddress.parse(text);
      checkArgument(
          address.isV6() == (field.width() == 128),
          "nw_src and nw_dst take IPv4 addresses, ipv6_src and ipv6_dst IPv6");
      return address.bits();
    }
    return number(text, field.width());
  }

  private static Bits number(String text, int width) {
    checkArgument(text.matches("\\d+|0x\\p{XDigit}+"), "'%s' is not a number", text);
    BigInteger number =
        text.startsWith("0x") ? new BigInteger(text.substring(2), 16) : new BigInteger(text);
    checkArgument(
        number.bitLength() <= width, "the largest value is %s", Bits.ones(width).toBigInteger());
    return Bits.of(number.longValue());
  }

  private void checkPrerequisites(Field field) {
    List<Protocol> providers =
        Arrays.stream(Protocol.values())
            .filter(protocol -> protocol.fields.contains(field))
            .toList();
    checkArgument(
        providers.isEmpty()
            || providers.stream().anyMatch(protocol -> protocol.match().covers(match)),
        "%s needs %s in the match",
        field.ovsName(),
        (providers.size() > 1 ? "one of " : "") + words(providers.stream()));
    if (field == Field.VLAN_PCP) {
      add("vlan_vid=0x1000/0x1000");
    }
  }

  private static String words(Stream<Protocol> protocols) {
    return protocols.map(Protocol::word).collect(Collectors.joining(", "));
  }

  private static Map<String, Field> fieldsByName() {
    Map<String, Field> fields =
        new HashMap<>(
            Map.of(
                "dl_src",
                Field.ETH_SRC,
                "dl_dst",
                Field.ETH_DST,
                "dl_type",
                Field.ETH_TYPE,
                "dl_vlan_pcp",
                Field.VLAN_PCP,
                "ip_src",
                Field.IPV4_SRC,
                "ip_dst",
                Field.IPV4_DST,
                "nw_ecn",
                Field.IP_ECN));
    for (Field field : Field.values()) {
      fields.put(field.name().toLowerCase(Locale.ROOT), field);
      fields.put(field.ovsName(), field);
    }
    return fields;
  }
}
