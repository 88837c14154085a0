package dev.holdfast.daemon.config;

import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.binding.Problem;
import dev.holdfast.daemon.binding.TextFiles;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.List;

/** The secret that clients of the HTTP API present. */
public final class Token {
  private static final int SHORTEST = 16;

  private final String text;

  private Token(String text) {
    this.text = text;
  }

  /** Reads a file that holds the token and nothing else but white space. */
  public static Token read(Path file) {
    String text = TextFiles.read(file).strip();
    if (text.length() < SHORTEST || !text.matches("[!-~]+")) {
      String rule =
          "a token is at least " + SHORTEST + " printable ASCII characters, with no space";
      throw new InvalidDocumentException(file.toString(), List.of(new Problem(0, "", rule)));
    }
    return new Token(text);
  }

  /** Returns the value of the {@code Authorization} header that presents it. */
  public String header() {
    return "Bearer " + text;
  }

  /** Checks an {@code Authorization} header, in a time that does not depend on the secret. */
  public boolean isPresentedBy(String header) {
    return MessageDigest.isEqual(
        header.replaceFirst("(?i)^bearer +", "Bearer ").getBytes(StandardCharsets.UTF_8),
        header().getBytes(StandardCharsets.UTF_8));
  }
}
