package dev.holdfast.core.loop;

/** Makes loops: threads in a daemon, a hand-driven queue offline. */
public interface Loops {
  Loop create(String name);

  /** Returns the count of unfinished work that all these loops share. */
  Activity activity();

  /** Returns the watchdog over these loops and the I/O threads. */
  Watchdog watchdog();
}
