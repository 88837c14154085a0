package dev.holdfast.daemon;

/** Ends a command with a one-line message and no stack trace. */
public final class Failure extends RuntimeException {
  /** The exit code for a finding, or a failure at run time. */
  public static final int AT_RUN_TIME = 1;

  /** The exit code for bad usage or bad input. */
  public static final int BAD_INPUT = 2;

  private static final long serialVersionUID = 1;

  private final int exitCode;

  private Failure(int exitCode, String message) {
    super(message);
    this.exitCode = exitCode;
  }

  public static Failure atRunTime(String message) {
    return new Failure(AT_RUN_TIME, message);
  }

  public static Failure badInput(String message) {
    return new Failure(BAD_INPUT, message);
  }

  public int exitCode() {
    return exitCode;
  }
}
