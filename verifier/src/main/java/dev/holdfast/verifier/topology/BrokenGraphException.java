package dev.holdfast.verifier.topology;

/** A graph file cannot be used. The message gives the cause. */
public final class BrokenGraphException extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  private final int line;

  BrokenGraphException(int line, String cause) {
    super(cause);
    this.line = line;
  }

  /** Returns the line at fault, counted from 1, or 0 if it is the whole file. */
  public int line() {
    return line;
  }
}
