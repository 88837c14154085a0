package dev.holdfast.daemon.binding;

import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;
import java.util.stream.IntStream;

/** Helps with a misspelt name. */
public final class Spelling {
  private static final int LONGEST_COMPARED = 64;

  private Spelling() {}

  /** Returns the end of a message about {@code wrong}: the nearest valid name, or else them all. */
  public static String advice(String wrong, Collection<String> valid) {
    if (valid.isEmpty()) {
      return "there are none here";
    }
    if (wrong.indexOf(YamlReader.NO_BREAK_SPACE) >= 0) {
      return "it holds a no-break space, which YAML does not take for a space";
    }
    String typed = normalise(wrong);
    String nearest =
        Collections.min(valid, Comparator.comparingInt(name -> remoteness(typed, normalise(name))));
    if (remoteness(typed, normalise(nearest)) <= Math.max(2, nearest.length() / 3)) {
      return "did you mean '" + nearest + "'?";
    }
    return valid.size() == 1
        ? "the only one is '" + nearest + "'"
        : "the nearest is '" + nearest + "', of " + String.join(", ", valid);
  }

  private static String normalise(String name) {
    return name.substring(0, Math.min(name.length(), LONGEST_COMPARED)).toLowerCase(Locale.ROOT);
  }

  /** A name that was cut short, or run on, is near however many letters that makes. */
  private static int remoteness(String typed, String name) {
    boolean overlaps = typed.length() >= 3 && (name.contains(typed) || typed.contains(name));
    return Math.min(distance(typed, name), overlaps ? 2 : Integer.MAX_VALUE);
  }

  /** Levenshtein's distance. */
  private static int distance(String a, String b) {
    int[] row = IntStream.rangeClosed(0, b.length()).toArray();
    for (int i = 1; i <= a.length(); i++) {
      int diagonal = row[0];
      row[0] = i;
      for (int j = 1; j <= b.length(); j++) {
        int replace = diagonal + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(replace, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[b.length()];
  }
}
