package dev.holdfast.daemon.binding;

/**
 * One thing wrong with a document.
 *
 * @param line counted from 1, or 0 if it concerns the whole document
 * @param field the path to the value, such as {@code apps.fortify.resilience}; may be empty
 */
public record Problem(int line, String field, String message) {
  @Override
  public String toString() {
    return field.isEmpty() ? message : field + ": " + message;
  }
}
