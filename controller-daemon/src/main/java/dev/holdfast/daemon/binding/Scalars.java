package dev.holdfast.daemon.binding;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Bandwidth;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.Range;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.math.BigInteger;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one value from its text. Every refusal is an {@link IllegalArgumentException}. */
public final class Scalars {
  private static final Pattern WHOLE = Pattern.compile("[-+]?\\d[\\d_]{0,40}");
  private static final Pattern HEXADECIMAL = Pattern.compile("0[xX]\\p{XDigit}{1,40}");
  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?(\\d{1,40}(\\.\\d{0,40})?|\\.\\d{1,40})([eE][-+]?\\d{1,2})?");

  private final Path folder;

  /** Takes the folder that relative paths start from. */
  Scalars(Path folder) {
    this.folder = folder;
  }

  /** Returns whether a type is written as a mapping, and not as one value. */
  public static boolean hasKeys(Class<?> type) {
    return type.isRecord() && parser(type) == null;
  }

  Object read(String text, Class<?> type, @Nullable Range range) {
    Object value = read(text, type);
    if (range != null) {
      boolean low = !range.min().isEmpty() && compare(value, read(range.min(), type)) < 0;
      boolean high = !range.max().isEmpty() && compare(value, read(range.max(), type)) > 0;
      checkArgument(!low && !high, "must be %s, not %s", describe(range), text);
    }
    return value;
  }

  private Object read(String text, Class<?> type) {
    if (type == String.class) {
      return text;
    }
    String word = text.strip();
    if (type == boolean.class || type == Boolean.class) {
      return truth(word);
    } else if (type == int.class || type == Integer.class) {
      return whole(word, Integer.SIZE).intValue();
    } else if (type == long.class || type == Long.class) {
      return whole(word, Long.SIZE).longValue();
    } else if (type == double.class || type == Double.class) {
      checkArgument(DECIMAL.matcher(word).matches(), "'%s' is not a number", text);
      return Double.parseDouble(word);
    } else if (type == Duration.class) {
      return Durations.parse(word);
    } else if (type == Path.class) {
      checkArgument(!word.isEmpty(), "a path cannot be empty");
      return folder.resolve(text);
    }
    Method parser = parser(type);
    if (parser != null) {
      return invoke(parser, word);
    }
    checkArgument(type.isEnum(), "the app's author gave it a type that cannot be read: %s", type);
    return constant(word, type);
  }

  private static boolean truth(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on" -> true;
      case "false", "no", "off" -> false;
      default -> throw new IllegalArgumentException("'" + text + "' is neither true nor false");
    };
  }

  private static BigInteger whole(String text, int bits) {
    boolean hexadecimal = HEXADECIMAL.matcher(text).matches();
    checkArgument(hexadecimal || WHOLE.matcher(text).matches(), "'%s' is not a whole number", text);
    BigInteger value =
        hexadecimal ? new BigInteger(text.substring(2), 16) : new BigInteger(text.replace("_", ""));
    checkArgument(value.bitLength() < bits, "%s is too large", text);
    return value;
  }

  private static Object constant(String text, Class<?> type) {
    Map<String, Object> constants = new LinkedHashMap<>();
    for (Object constant : type.getEnumConstants()) {
      constants.put(spell(((Enum<?>) constant).name()), constant);
    }
    Object found = constants.get(spell(text));
    if (found == null) {
      throw new IllegalArgumentException(
          "'" + text + "' is not one of " + String.join(", ", constants.keySet()));
    }
    return found;
  }

  private static String spell(String constant) {
    return constant.toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static @Nullable Method parser(Class<?> type) {
    for (Method method : type.getDeclaredMethods()) {
      if (method.getName().equals("parse")
          && Modifier.isStatic(method.getModifiers())
          && Arrays.equals(method.getParameterTypes(), new Class<?>[] {String.class})) {
        return method;
      }
    }
    return null;
  }

  private static Object invoke(Method parser, String text) {
    try {
      parser.trySetAccessible();
      return parser.invoke(null, text);
    } catch (ReflectiveOperationException e) {
      throw refusal(e);
    }
  }

  /** Turns whatever a parser or a constructor threw into a message for the user. */
  static IllegalArgumentException refusal(ReflectiveOperationException e) {
    Throwable cause = e instanceof InvocationTargetException ? e.getCause() : e;
    return cause instanceof IllegalArgumentException refusal && refusal.getMessage() != null
        ? refusal
        : new IllegalArgumentException("cannot be read: " + cause, cause);
  }

  @SuppressWarnings("unchecked") // Both were read as the same type.
  private static int compare(Object value, Object bound) {
    if (value instanceof Bandwidth rate) {
      return Long.compare(rate.bitsPerSecond(), ((Bandwidth) bound).bitsPerSecond());
    }
    checkArgument(
        value instanceof Comparable, "the app's author gave a range to an unordered type");
    return ((Comparable<Object>) value).compareTo(bound);
  }

  private static String describe(Range range) {
    if (range.min().isEmpty()) {
      return "at most " + range.max();
    }
    return range.max().isEmpty()
        ? "at least " + range.min()
        : "from " + range.min() + " to " + range.max();
  }
}
