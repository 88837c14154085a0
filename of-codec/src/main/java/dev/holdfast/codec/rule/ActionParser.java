package dev.holdfast.codec.rule;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Splitter;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the everyday part of the action syntax of {@code ovs-ofctl}. */
public final class ActionParser {
  private static final int MAX_ACTIONS = 128;
  private static final Splitter WORDS = Splitter.onPattern("[,\\s]+").omitEmptyStrings();
  private static final Pattern SET_FIELD = Pattern.compile("([^/]+)->(\\w+)");
  private static final String KNOWN =
      "drop, output:PORT, in_port, set_queue:N, dec_ttl, push_vlan:0x8100, pop_vlan,"
          + " set_field:VALUE->FIELD and mod_FIELD:VALUE";

  private ActionParser() {}

  /**
   * Reads the actions of a rule with this match, which says what names such as {@code tp_dst} mean.
   *
   * @throws IllegalArgumentException naming the word at fault
   */
  public static List<Action> parse(String text, Match match) {
    List<String> words = WORDS.splitToList(text.toLowerCase(Locale.ROOT));
    checkArgument(!words.isEmpty(), "give at least one action, or drop");
    checkArgument(words.size() <= MAX_ACTIONS, "a rule has at most %s actions", MAX_ACTIONS);
    if (words.contains("drop")) {
      checkArgument(words.size() == 1, "drop cannot go with other actions");
      return List.of();
    }
    return words.stream().map(word -> action(word, match)).toList();
  }

  private static Action action(String word, Match match) {
    int colon = word.indexOf(':');
    String name = colon < 0 ? word : word.substring(0, colon);
    String argument = word.substring(colon + 1);
    if (word.equals("in_port") || word.equals("output:in_port")) {
      return Action.output(Ports.IN_PORT);
    } else if (name.equals("output") || word.matches("\\d+")) {
      int port = number(word, argument);
      checkArgument(Ports.isPhysical(port), "'%s' names no ordinary port", word);
      return Action.output(port);
    } else if (name.equals("set_queue")) {
      return new Action.SetQueue(number(word, argument));
    } else if (name.equals("set_field")) {
      Matcher parts = SET_FIELD.matcher(argument);
      checkArgument(parts.matches(), "'%s' is not set_field:VALUE->FIELD", word);
      return set(parts.group(2), parts.group(1), match);
    } else if (name.matches("mod_(dl|nw|tp)_(src|dst)|mod_nw_tos")) {
      return set(name.substring("mod_".length()), argument, match);
    }
    return switch (word) {
      case "dec_ttl" -> new Action.DecrementTtl();
      case "push_vlan:0x8100" -> Action.pushVlan();
      case "pop_vlan", "strip_vlan" -> Action.popVlan();
      default ->
          throw new IllegalArgumentException("'" + word + "' is not one of the actions " + KNOWN);
    };
  }

  private static int number(String word, String digits) {
    checkArgument(
        digits.matches("\\d{1,10}") && Long.parseLong(digits) >>> Integer.SIZE == 0,
        "'%s' needs a number of up to 32 bits",
        word);
    return Integer.parseUnsignedInt(digits);
  }

  /** Lets the match parser read the value, and check that the rule's protocol has the field. */
  private static Action set(String field, String value, Match match) {
    Match protocol =
        new Match(
            match.terms().stream()
                .filter(term -> term.field() == Field.ETH_TYPE || term.field() == Field.IP_PROTO)
                .toList(),
            List.of());
    List<Term> added = new ArrayList<>(Match.parse(protocol + "," + field + "=" + value).terms());
    added.removeAll(protocol.terms());
    // A VLAN priority brings a masked condition on the tag with it.
    added.removeIf(term -> !term.isExact());
    checkArgument(added.size() == 1, "%s cannot be set to %s", field, value);
    return new Action.SetField(added.get(0).field(), added.get(0).value());
  }
}
