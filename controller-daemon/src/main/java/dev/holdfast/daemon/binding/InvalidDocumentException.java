package dev.holdfast.daemon.binding;

import java.util.Comparator;
import java.util.List;

/** A document cannot be used. The message has one line for each problem, in the order of lines. */
public final class InvalidDocumentException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final String source;
  private final transient List<Problem> problems;

  public InvalidDocumentException(String source, List<Problem> problems) {
    this.source = source;
    this.problems =
        problems.stream().distinct().sorted(Comparator.comparingInt(Problem::line)).toList();
  }

  public List<Problem> problems() {
    return problems;
  }

  /** Returns the problems as {@code FILE:LINE: FIELD: MESSAGE}, which editors can jump to. */
  public List<String> lines() {
    return problems.stream()
        .map(each -> source + (each.line() > 0 ? ":" + each.line() : "") + ": " + each)
        .toList();
  }

  @Override
  public String getMessage() {
    return String.join("\n", lines());
  }
}
