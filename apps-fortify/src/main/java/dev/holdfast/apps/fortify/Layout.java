package dev.holdfast.apps.fortify;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;

/**
 * The app's tables and groups. No group of a port depends on the backups, which are all in rules.
 *
 * <p>Open vSwitch runs a bucket as an action set on a copy of the packet. So a bucket that has more
 * to do ends in a table lookup, and what that changes is seen by no later action of the caller.
 */
record Layout(Pipeline pipeline) {
  /** Carries the port for which a packet was meant from a group to the tables. */
  static final Field MEANT_FOR = Field.REG7;

  /** As the ingress port, this lets a packet leave by any port, even the one by which it came. */
  static final Action FORGET_INGRESS = ingress(0);

  private static final int FIRST_HOP_GROUP = 1 << 16;

  /** Every packet is looked up here first. It holds the tunnels. */
  int entryTable() {
    return pipeline.table(0);
  }

  /** Is called to take a tunnel's tag off. */
  int unwrapTable() {
    return pipeline.table(1);
  }

  /** Is called to put a blank tag on a packet whose port is dead. */
  int wrapTable() {
    return pipeline.table(2);
  }

  /** Is called to choose the first tunnel for such a packet. */
  int detourTable() {
    return pipeline.table(3);
  }

  OutputMapping mapping() {
    return new OutputMapping(pipeline);
  }

  static Action ingress(int port) {
    return Action.set(Field.IN_PORT, port);
  }

  static Match meantFor(int port) {
    return Match.ANY.with(MEANT_FOR, Integer.toUnsignedLong(port));
  }

  /** A failover bucket must watch something. One that watches this group is always live. */
  Group alwaysLive() {
    return new Group(pipeline.group(0), Group.Type.INDIRECT, List.of(Group.Bucket.of(List.of())));
  }

  /** Stands for output to the port: by the port while it is live, and else by a tunnel. */
  Group output(int port) {
    return failover(mapping().groupOf(port), port, lookUp(port, wrapTable()));
  }

  /** Sends a tunnelled packet on. If the port is dead, acts as if the packet came back by it. */
  Group hop(int port) {
    return failover(
        hopGroupId(port), port, List.of(ingress(port), new Action.Resubmit(entryTable())));
  }

  int hopGroupId(int port) {
    return pipeline.group(FIRST_HOP_GROUP + port);
  }

  int portOfHopGroup(int groupId) {
    return groupId - hopGroupId(0);
  }

  /** Stands for output to {@code IN_PORT}; the detour table finds the group of that port. */
  Group outputToIngress() {
    return new Group(
        mapping().groupOf(Ports.IN_PORT),
        Group.Type.INDIRECT,
        List.of(Group.Bucket.of(lookUp(Ports.IN_PORT, detourTable()))));
  }

  /** Stands for output to {@code FLOOD} or {@code ALL} on a switch with these ports. */
  Group outputToAll(int reservedPort, Collection<Integer> ports) {
    return new Group(
        mapping().groupOf(reservedPort),
        Group.Type.ALL,
        Stream.concat(
                ports.stream().map(port -> Action.group(mapping().groupOf(port))),
                Stream.of(Action.output(Ports.LOCAL)))
            .map(action -> Group.Bucket.of(List.of(action)))
            .toList());
  }

  private Group failover(int id, int port, List<Action> otherwise) {
    return new Group(
        id,
        Group.Type.FAST_FAILOVER,
        List.of(
            Group.Bucket.watching(port, List.of(Action.output(port))),
            new Group.Bucket(0, Ports.ANY, pipeline.group(0), otherwise)));
  }

  private static List<Action> lookUp(int port, int table) {
    return List.of(Action.set(MEANT_FOR, Integer.toUnsignedLong(port)), new Action.Resubmit(table));
  }
}
