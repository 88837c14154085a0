package dev.holdfast.verifier.pipeline;

/** What a packet's way through a switch depends on, besides the rules and groups. */
public interface Surroundings {
  /** Returns whether a bucket that watches the port may run. */
  boolean isLive(int port);

  /** Returns the switch's ports, for flooding. */
  int[] ports();

  /** Returns whether some host has this MAC address. */
  boolean isHost(long address);

  /** Picks one of a select group's {@code count} live buckets, in place of the switch's hash. */
  int choose(int count);

  /** Returns the rules added since the datapath was made. They replace any with the same id. */
  Datapath added();
}
