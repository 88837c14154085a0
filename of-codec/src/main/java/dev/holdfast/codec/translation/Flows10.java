package dev.holdfast.codec.translation;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowQuery;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * OpenFlow 1.0's one flow table, kept in table 0 of a 1.3 switch.
 *
 * <p>A 1.0 switch sends what matches nothing to its controller, which takes a hidden table-miss
 * rule here. That rule needs priority 0 to itself, so the lower priorities are moved up by one.
 */
final class Flows10 {
  /** Priorities below this move up, so it and the one before it become the same. */
  private static final int FIRST_UNMOVED_PRIORITY = 0x6fff;

  private static final Rule TABLE_MISS = Rule.of(0, 0, Match.ANY).apply(Action.toController());
  private static final int SHARED_FLAGS = 3;
  private static final int EMERGENCY = 4;
  private static final int RESET_COUNTS = 4;

  private final Responder device;
  private final Ports10 ports;

  /** A flow-mod whose actions are still to be read, since that depends on each rule's match. */
  private record Request(FlowMod mod, Bytes actions) {}

  Flows10(Responder device, Ports10 ports) {
    this.device = device;
    this.ports = ports;
  }

  void addTableMiss() {
    device.tell(FlowMod.add(TABLE_MISS, 0, 0).toFrame(0));
  }

  static boolean isTableMiss(Rule rule) {
    return rule.id().equals(TABLE_MISS.id());
  }

  CompletableFuture<Void> modify(Frame frame, Consumer<Frame> answers) {
    Request request = frame.decode(Flows10::read);
    FlowMod mod = request.mod();
    return switch (mod.command()) {
      case ADD -> device.handle(add(request).toFrame(0), answers);
      case MODIFY, MODIFY_STRICT -> change(request, answers);
      case DELETE, DELETE_STRICT -> delete(mod, answers);
    };
  }

  private static Request read(ByteBuf in) {
    boolean exact = Match10.isExact(in);
    Match match = Match10.read(in);
    long cookie = in.readLong();
    int command = in.readUnsignedShort();
    int idle = in.readUnsignedShort();
    int hard = in.readUnsignedShort();
    int priority = in.readUnsignedShort();
    int buffer = in.readInt();
    int outPort = Version10.readPort(in);
    int flags = in.readUnsignedShort();
    if (command >= FlowMod.Command.values().length) {
      throw new Refusal(Refusal.Code.BAD_FLOW_COMMAND, "1.0 has no flow-mod command " + command);
    }
    if ((flags & EMERGENCY) != 0) {
      throw new Refusal(Refusal.Code.TABLE_FULL, "OpenFlow 1.3 has no emergency table");
    }
    // In 1.0 a rule without wildcards beats all others.
    int moved = exact ? 0xffff : priority < FIRST_UNMOVED_PRIORITY ? priority + 1 : priority;
    Rule rule = Rule.of(0, moved, match).withTimeouts(idle, hard);
    return new Request(
        new FlowMod(
            FlowMod.Command.values()[command],
            rule,
            cookie,
            0,
            flags & SHARED_FLAGS,
            buffer,
            outPort,
            Group.ANY),
        Bytes.read(in, in.readableBytes()));
  }

  private Rule withActions(Rule rule, Request request) {
    return rule.apply(ports.floodByGroup(Actions10.read(request.actions(), rule.match())));
  }

  private FlowMod add(Request request) {
    FlowMod mod = request.mod();
    return of(
        FlowMod.Command.ADD,
        withActions(mod.rule(), request),
        mod.cookie(),
        mod.flags() | RESET_COUNTS,
        mod.bufferId());
  }

  /** Unlike 1.3, a 1.0 modify adds the rule if it finds none, and sets the cookie. */
  private CompletableFuture<Void> change(Request request, Consumer<Frame> answers) {
    FlowMod mod = request.mod();
    List<FlowMod> changes = new ArrayList<>();
    return select(
            mod,
            Ports.ANY,
            flow ->
                changes.add(
                    of(
                        flow.cookie() == mod.cookie()
                            ? FlowMod.Command.MODIFY_STRICT
                            : FlowMod.Command.ADD,
                        withActions(flow.rule(), request),
                        mod.cookie(),
                        flow.flags() & FlowMod.SEND_FLOW_REMOVED,
                        changes.isEmpty() ? mod.bufferId() : FlowMod.NO_BUFFER)))
        .thenCompose(
            read -> device.handleAll(changes.isEmpty() ? List.of(add(request)) : changes, answers));
  }

  private CompletableFuture<Void> delete(FlowMod mod, Consumer<Frame> answers) {
    if (mod.outPort() != Ports.ANY) {
      List<FlowMod> deletions = new ArrayList<>();
      return select(mod, mod.outPort(), flow -> deletions.add(FlowMod.delete(flow.rule())))
          .thenCompose(read -> device.handleAll(deletions, answers));
    }
    FlowMod deletion = of(mod.command(), mod.rule(), 0, 0, FlowMod.NO_BUFFER);
    CompletableFuture<Void> sent = device.handle(deletion.toFrame(0), answers);
    boolean everything =
        mod.command() == FlowMod.Command.DELETE && mod.rule().match().equals(Match.ANY);
    return everything ? sent.thenRun(this::addTableMiss) : sent;
  }

  private CompletableFuture<Void> select(FlowMod mod, int outPort, Consumer<FlowStats> each) {
    boolean strict =
        mod.command() == FlowMod.Command.MODIFY_STRICT
            || mod.command() == FlowMod.Command.DELETE_STRICT;
    return device.ask(
        FlowQuery.of(0, mod.rule().match()).request(),
        part ->
            visible(part, outPort).stream()
                .filter(flow -> !strict || flow.rule().id().equals(mod.rule().id()))
                .forEach(each));
  }

  /** Has the rules that flood do so through the group that now exists. */
  CompletableFuture<Void> useFloodGroup(Consumer<Frame> answers) {
    List<FlowMod> changes = new ArrayList<>();
    return device
        .ask(
            FlowQuery.of(0, Match.ANY).request(),
            part -> {
              for (FlowStats flow : visible(part, Ports.FLOOD)) {
                Rule rule =
                    flow.rule().apply(ports.floodByGroup(flow.rule().instructions().apply()));
                changes.add(of(FlowMod.Command.MODIFY_STRICT, rule, 0, 0, FlowMod.NO_BUFFER));
              }
            })
        .thenCompose(read -> device.handleAll(changes, answers));
  }

  private static FlowMod of(
      FlowMod.Command command, Rule rule, long cookie, int flags, int buffer) {
    return new FlowMod(command, rule, cookie, 0, flags, buffer, Ports.ANY, Group.ANY);
  }

  /** Returns the controller's rules in a part, if they output to the port or it is {@code ANY}. */
  static List<FlowStats> visible(Frame part, int outPort) {
    return FlowStats.decode(part).stream()
        .filter(flow -> !isTableMiss(flow.rule()))
        .filter(
            flow ->
                outPort == Ports.ANY
                    || actions(flow).stream()
                        .anyMatch(a -> a instanceof Action.Output to && to.port() == outPort))
        .toList();
  }

  private static List<Action> actions(FlowStats flow) {
    return Ports10.floodByPort(flow.rule().instructions().apply());
  }

  private static int priority(Rule rule) {
    int moved = rule.priority();
    return moved > 0 && moved < FIRST_UNMOVED_PRIORITY ? moved - 1 : moved;
  }

  static Bytes statistics(FlowStats flow) {
    return Bytes.build(
        out -> {
          Rule rule = flow.rule();
          Match10.write(out.writeZero(4), rule.match());
          writeAge(out, flow.age()).writeShort(priority(rule));
          out.writeShort(rule.idleTimeout()).writeShort(rule.hardTimeout()).writeZero(6);
          out.writeLong(flow.cookie()).writeLong(flow.packets()).writeLong(flow.bytes());
          Actions10.write(out, actions(flow));
          out.setShort(0, out.writerIndex());
        });
  }

  static Frame removal(FlowRemoved removed) {
    return Version10.frame(
        MessageType.FLOW_REMOVED,
        out -> {
          Match10.write(out, removed.rule().match());
          out.writeLong(removed.cookie()).writeShort(priority(removed.rule()));
          out.writeByte(Math.min(removed.reason(), FlowRemoved.DELETE)).writeZero(1);
          writeAge(out, removed.age()).writeShort(removed.rule().idleTimeout()).writeZero(2);
          out.writeLong(removed.packets()).writeLong(removed.bytes());
        });
  }

  private static ByteBuf writeAge(ByteBuf out, Duration age) {
    return out.writeInt((int) age.toSeconds()).writeInt(age.toNanosPart());
  }
}
