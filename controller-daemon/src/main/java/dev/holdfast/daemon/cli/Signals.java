package dev.holdfast.daemon.cli;

import sun.misc.Signal;

/** POSIX signals, through the only API that the JDK has for them. */
final class Signals {
  private Signals() {}

  static void on(String name, Runnable handler) {
    Signal.handle(new Signal(name), signal -> handler.run());
  }
}
