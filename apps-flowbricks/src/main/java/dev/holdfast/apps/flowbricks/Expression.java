package dev.holdfast.apps.flowbricks;

import com.google.common.collect.Iterables;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The controllers that a policy applies: stages joined by {@code >>}, each of one controller or of
 * several joined by {@code |}.
 *
 * @param stages each stage's members, with where the text names them
 */
public record Expression(String text, List<List<Name>> stages) {
  static final Pattern NAME = Pattern.compile("[A-Za-z_][\\w-]{0,63}");

  /** A controller's name, and the index at which it begins. */
  public record Name(String value, int index) {}

  /**
   * Reads an expression such as {@code monitor | nat >> router}.
   *
   * @throws IllegalArgumentException giving the column at fault
   */
  public static Expression parse(String text) {
    return new Expression(text, new Parser(text).stages());
  }

  List<List<String>> names() {
    return stages.stream().map(stage -> stage.stream().map(Name::value).toList()).toList();
  }

  void checkNames(Set<String> controllers) {
    for (Name name : Iterables.concat(stages)) {
      if (!controllers.contains(name.value())) {
        throw problem(
            text,
            name.index(),
            name.value() + " is not one of the controllers " + new TreeSet<>(controllers));
      }
    }
  }

  private static IllegalArgumentException problem(String text, int index, String what) {
    return new IllegalArgumentException("column " + (index + 1) + " of '" + text + "': " + what);
  }

  @Override
  public String toString() {
    return text;
  }

  private static final class Parser {
    private final String text;
    private final Set<String> seen = new HashSet<>();
    private int at;

    Parser(String text) {
      this.text = text;
    }

    List<List<Name>> stages() {
      List<List<Name>> stages = new ArrayList<>();
      do {
        stages.add(stage());
      } while (take(">>"));
      if (at < text.length()) {
        throw problem(text, at, "expected >>, | or the end");
      }
      return List.copyOf(stages);
    }

    private List<Name> stage() {
      boolean bracketed = take("(");
      List<Name> members = new ArrayList<>();
      do {
        members.add(name());
      } while (take("|"));
      if (bracketed && !take(")")) {
        throw problem(text, at, "expected | or ); brackets can hold one parallel stage only");
      }
      if (bracketed && take("|")) {
        throw problem(text, at - 1, "brackets must hold the whole parallel stage");
      }
      return List.copyOf(members);
    }

    private Name name() {
      skipSpaces();
      Matcher matcher = NAME.matcher(text).region(at, text.length());
      if (!matcher.lookingAt()) {
        throw problem(text, at, "expected the name of a controller");
      }
      if (!seen.add(matcher.group())) {
        throw problem(text, at, matcher.group() + " is named twice, and would count packets twice");
      }
      at = matcher.end();
      return new Name(matcher.group(), matcher.start());
    }

    private boolean take(String token) {
      skipSpaces();
      boolean found = text.startsWith(token, at);
      at += found ? token.length() : 0;
      return found;
    }

    private void skipSpaces() {
      while (at < text.length() && Character.isWhitespace(text.charAt(at))) {
        at++;
      }
    }
  }
}
