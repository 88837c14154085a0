package dev.holdfast.daemon.binding;

import com.google.common.base.Utf8;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;

/** Reads the small text files that users write, in whichever Unicode form they were saved. */
public final class TextFiles {
  public static final int MAX_BYTES = 4 << 20;

  private static final String BYTE_ORDER_MARK = "\ufeff";

  private TextFiles() {}

  /**
   * Returns the file's text. Bytes that its encoding does not allow become U+FFFD.
   *
   * @throws InvalidDocumentException if the file cannot be read, or is too large
   */
  public static String read(Path file) {
    return decode(bytesOf(file));
  }

  /**
   * The same, but a file that is not valid Unicode is read in the encoding that {@code legacy}
   * gives for it.
   */
  public static String read(Path file, Function<String, Charset> legacy) {
    byte[] bytes = bytesOf(file);
    String text = decode(bytes);
    return encoding(bytes).equals(StandardCharsets.UTF_8) && !Utf8.isWellFormed(bytes)
        ? new String(bytes, legacy.apply(text))
        : text;
  }

  private static byte[] bytesOf(Path file) {
    String reason;
    try (InputStream in = Files.newInputStream(file)) {
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length <= MAX_BYTES) {
        return bytes;
      }
      reason = "the file is larger than " + (MAX_BYTES >> 20) + " MiB";
    } catch (IOException e) {
      reason = describe(e);
    }
    throw new InvalidDocumentException(file.toString(), List.of(new Problem(0, "", reason)));
  }

  /** Decodes UTF-8, UTF-16 or UTF-32, and drops a byte-order mark. */
  public static String decode(byte[] bytes) {
    String text = new String(bytes, encoding(bytes));
    return text.startsWith(BYTE_ORDER_MARK) ? text.substring(1) : text;
  }

  /** Says why a file could not be read, without repeating its name. */
  public static String describe(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (e instanceof AccessDeniedException) {
      return "permission denied";
    }
    return e instanceof NotDirectoryException ? "not a folder" : String.valueOf(e.getMessage());
  }

  /** Follows the YAML specification: a byte-order mark, or else the zeros around ASCII. */
  private static Charset encoding(byte[] bytes) {
    int head = bytes.length < 4 ? -1 : ByteBuffer.wrap(bytes).getInt();
    if (head >>> 16 == 0) {
      return Charset.forName("UTF-32BE");
    } else if ((head & 0xffff) == 0) {
      return Charset.forName("UTF-32LE");
    } else if (head >>> 16 == 0xfeff || head >>> 24 == 0) {
      return StandardCharsets.UTF_16BE;
    } else if (head >>> 16 == 0xfffe || (head & 0xff0000) == 0) {
      return StandardCharsets.UTF_16LE;
    }
    return StandardCharsets.UTF_8;
  }
}
