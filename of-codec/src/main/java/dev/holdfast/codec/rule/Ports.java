package dev.holdfast.codec.rule;

import java.util.List;

/** OpenFlow's reserved port numbers. Port numbers are unsigned, so these are negative as ints. */
public final class Ports {
  public static final int IN_PORT = 0xfffffff8;
  public static final int TABLE = 0xfffffff9;
  public static final int NORMAL = 0xfffffffa;
  public static final int FLOOD = 0xfffffffb;
  public static final int ALL = 0xfffffffc;
  public static final int CONTROLLER = 0xfffffffd;
  public static final int LOCAL = 0xfffffffe;
  public static final int ANY = 0xffffffff;

  private static final int MAX = 0xffffff00;
  private static final List<String> NAMES =
      List.of("IN_PORT", "TABLE", "NORMAL", "FLOOD", "ALL", "CONTROLLER", "LOCAL", "ANY");

  private Ports() {}

  /** Returns whether the number names an ordinary port. */
  public static boolean isPhysical(int port) {
    return port != 0 && Integer.compareUnsigned(port, MAX) <= 0;
  }

  /** Returns a reserved port's name, or an ordinary port's number. */
  public static String name(int port) {
    return port >= IN_PORT && port <= ANY
        ? NAMES.get(port - IN_PORT)
        : Integer.toUnsignedString(port);
  }
}
