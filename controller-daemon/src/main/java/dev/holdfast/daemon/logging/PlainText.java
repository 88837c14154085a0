package dev.holdfast.daemon.logging;

/** Keeps text from users and switches from acting on a terminal, or forging a line of a log. */
public final class PlainText {
  private PlainText() {}

  /** Returns the text with line breaks, and control and invisible characters, spelt out. */
  public static String escape(String text) {
    StringBuilder plain = new StringBuilder(text.length());
    text.codePoints()
        .forEach(
            character -> {
              if (character == '\n') {
                plain.append("\\n");
              } else if (isHidden(character)) {
                plain.append("\\u%04x".formatted(character));
              } else {
                plain.appendCodePoint(character);
              }
            });
    return plain.toString();
  }

  private static boolean isHidden(int character) {
    return switch (Character.getType(character)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          true;
      case Character.SPACE_SEPARATOR -> character != ' ';
      default -> false;
    };
  }
}
