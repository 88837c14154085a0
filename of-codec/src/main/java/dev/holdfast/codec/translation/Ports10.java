package dev.holdfast.codec.translation;

import static java.util.Objects.requireNonNull;

import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A switch's ports as OpenFlow 1.0 has them. 1.3 lacks the "no flood" setting that 1.0 controllers
 * build spanning trees with, so once a port has it, floods go through a group of the other ports.
 */
final class Ports10 {
  private static final int DESCRIPTION_LENGTH = 64;
  private static final int FLOOD_GROUP = 1;
  private static final int NO_RECEIVE_STP = 1 << 3;
  private static final int NO_FLOOD = 1 << 4;
  private static final int SHARED_CONFIG = 1 | 1 << 2 | 1 << 5 | 1 << 6;
  private static final int LINK_DOWN = 1;
  private static final int DELETED = 1;
  private static final int MODIFIED = 2;

  private final Responder device;
  private final Consumer<Frame> events;
  private final Map<Integer, Bytes> descriptions = new LinkedHashMap<>();
  private final Set<Integer> noFlood = new HashSet<>();
  private boolean hasFloodGroup;

  Ports10(Responder device, Consumer<Frame> events) {
    this.device = device;
    this.events = events;
  }

  /** Reads the ports, and which of them an earlier connection kept from flooding. */
  CompletableFuture<Void> start() {
    return refresh()
        .thenCompose(
            read ->
                device.ask(
                    Multipart.request(Multipart.GROUP_DESCRIPTION),
                    part -> Multipart.groups(part).forEach(this::adopt)));
  }

  CompletableFuture<Void> refresh() {
    return device.ask(
        Multipart.request(Multipart.PORT_DESCRIPTION),
        part ->
            Parts.fixed(part, DESCRIPTION_LENGTH).stream()
                .filter(port -> Version10.hasPort(port.i32(0)))
                .forEach(port -> descriptions.put(port.i32(0), port)));
  }

  private void adopt(Group group) {
    if (group.id() == FLOOD_GROUP) {
      hasFloodGroup = true;
      descriptions.keySet().stream()
          .filter(port -> !group.buckets().contains(bucket(port)))
          .forEach(noFlood::add);
    }
  }

  void writeAll(ByteBuf out) {
    descriptions.values().forEach(port -> write(out, port));
  }

  void onStatus(Frame status) {
    int reason = status.body().u8(0);
    Bytes port = status.body().slice(8, 8 + DESCRIPTION_LENGTH);
    int number = port.i32(0);
    if (!Version10.hasPort(number)) {
      return;
    }
    if (reason == DELETED) {
      descriptions.remove(number);
      noFlood.remove(number);
    } else {
      descriptions.put(number, port);
    }
    if (hasFloodGroup && reason != MODIFIED) {
      device.tell(floodGroup(GroupMod.Command.MODIFY));
    }
    report(reason, port);
  }

  private void report(int reason, Bytes port) {
    events.accept(
        Version10.frame(
            MessageType.PORT_STATUS, out -> write(out.writeByte(reason).writeZero(7), port)));
  }

  /** Carries out a port-mod; {@code useFloodGroup} is run when there first is such a group. */
  CompletableFuture<Void> modify(
      Frame request, Consumer<Frame> answers, Supplier<CompletableFuture<Void>> useFloodGroup) {
    int number = request.decode(Version10::readPort);
    Bytes body = request.decode(in -> Bytes.read(in, 24));
    int config = body.i32(8);
    int mask = body.i32(12);
    if ((config & mask & NO_RECEIVE_STP) != 0) {
      throw new Refusal(Refusal.Code.BAD_PORT_CONFIG, "OpenFlow 1.3 has no NO_RECV_STP");
    }
    Frame portMod =
        Version10.frame13(
            MessageType.PORT_MOD,
            out -> {
              body.slice(2, 8).writeTo(out.writeInt(number).writeZero(4));
              out.writeZero(2).writeInt(config & SHARED_CONFIG).writeInt(mask & SHARED_CONFIG);
              out.writeInt((body.i32(16) & 0x7f) | (body.i32(16) & 0xf80) << 4).writeZero(4);
            });
    CompletableFuture<Void> sent = device.handle(portMod, answers);
    Bytes port = descriptions.get(number);
    boolean accepted = port != null && port.slice(8, 14).equals(body.slice(2, 8));
    if (!accepted
        || (mask & NO_FLOOD) == 0
        || !((config & NO_FLOOD) != 0 ? noFlood.add(number) : noFlood.remove(number))) {
      return sent;
    }
    report(MODIFIED, requireNonNull(port));
    boolean first = !hasFloodGroup;
    hasFloodGroup = true;
    Frame group = floodGroup(first ? GroupMod.Command.ADD : GroupMod.Command.MODIFY);
    return sent.thenCompose(done -> device.handle(group, answers))
        .thenCompose(done -> first ? useFloodGroup.get() : Responder.ready());
  }

  private Frame floodGroup(GroupMod.Command command) {
    List<Group.Bucket> buckets =
        descriptions.keySet().stream()
            .filter(port -> !noFlood.contains(port))
            .map(Ports10::bucket)
            .toList();
    return new GroupMod(command, new Group(FLOOD_GROUP, Group.Type.ALL, buckets)).toFrame(0);
  }

  private static Group.Bucket bucket(int port) {
    return Group.Bucket.of(List.of(Action.output(port)));
  }

  /** Returns the actions with floods sent through the group, if there is one. */
  List<Action> floodByGroup(List<Action> actions) {
    return !hasFloodGroup
        ? actions
        : actions.stream()
            .map(
                action ->
                    action instanceof Action.Output output && output.port() == Ports.FLOOD
                        ? Action.group(FLOOD_GROUP)
                        : action)
            .toList();
  }

  /** Undoes {@link #floodByGroup}. */
  static List<Action> floodByPort(List<Action> actions) {
    return actions.stream()
        .map(
            action ->
                action.equals(Action.group(FLOOD_GROUP)) ? Action.output(Ports.FLOOD) : action)
        .toList();
  }

  private void write(ByteBuf out, Bytes port) {
    int number = port.i32(0);
    port.slice(8, 14).writeTo(out.writeShort(number));
    port.slice(16, 32).writeTo(out);
    out.writeInt((port.i32(32) & SHARED_CONFIG) | (noFlood.contains(number) ? NO_FLOOD : 0));
    out.writeInt(port.i32(36) & LINK_DOWN);
    for (int at = 40; at < 56; at += 4) {
      // 1.3 put four more rates between the rates and the media.
      out.writeInt((port.i32(at) & 0x7f) | (port.i32(at) >> 4 & 0xf80));
    }
  }
}
