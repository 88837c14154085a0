package dev.holdfast.cluster.mesh;

/** The messages between members. The order gives their numbers, so new ones go at the end. */
public enum Kind {
  HELLO,
  HEARTBEAT,
  REPLY,
  FAILURE,
  /** To all: the sender's vote and switches. */
  STATUS,
  /** From the leader: do you still follow me? */
  CONFIRM,
  /** From the leader: become a switch's master, or its slave. */
  CLAIM,
  RELEASE,
  /** From the leader: phase 1, phases 2 and 3, and phase 4 of a migration. */
  PREPARE,
  HAND_OFF,
  TAKE,
  /** OpenFlow between the leader and a switch, by way of its master. */
  TO_SWITCH,
  FROM_SWITCH,
  /** From any member to a switch's master. */
  PACKET_OUT,
  /** From a switch's master to all. */
  EXPIRY,
  PACKET_IN,
  /** From the leader to all. */
  NETWORK,
  /** To the leader: apps' rules, and word that all of them have been sent. */
  INSTALL,
  WRITE,
  RETIRE,
  CAUGHT_UP,
  /** To the leader: questions, and an operator's request. */
  SYNCHRONIZED,
  SETTLED,
  MIGRATE,
  /** To a member: give up your switches, or take some again. */
  DRAIN
}
