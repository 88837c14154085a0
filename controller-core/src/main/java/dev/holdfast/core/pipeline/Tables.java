package dev.holdfast.core.pipeline;

/** The fixed table numbers of the shared pipeline; docs/architecture.md says what each does. */
public final class Tables {
  public static final int DISCOVERY = 0;
  public static final int PROTECTION = 1;
  public static final int ADMISSION = 5;
  public static final int ADDRESSES = 6;
  public static final int DISPATCH = 7;
  public static final int FLOOD = 8;

  /** With a relay there is no flood table, and all tables from here on are other controllers'. */
  public static final int RELAYED = 8;

  public static final int CLAIMED = 16;
  public static final int REMAINING = 240;

  /** How many tables a routing app has. */
  public static final int BLOCK = 8;

  private Tables() {}
}
