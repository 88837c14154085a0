package dev.holdfast.codec.translation;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Makes an OpenFlow 1.3 switch into a 1.0 switch, for one connection of a controller. Hellos and
 * echoes belong to the connection and are left to the caller, who also puts errors into 1.0 form
 * with {@link Errors}.
 */
public final class Translator implements Responder {
  /** The version number of OpenFlow 1.0. */
  public static final int OF_10 = Version10.VERSION;

  private static final int SHARED_CAPABILITIES = 1 | 1 << 1 | 1 << 2 | 1 << 5 | 1 << 6;
  private static final int MATCHES_ARP_ADDRESSES = 1 << 7;
  private static final int ALL_ACTIONS = 0xfff;

  private final Responder device;
  private final Consumer<Frame> events;
  private final Ports10 ports;
  private final Flows10 flows;
  private final Statistics10 statistics;

  /** Translates for {@code device}, and gives its packet-ins and the like to {@code events}. */
  public Translator(Responder device, Consumer<Frame> events) {
    this.device = device;
    this.events = events;
    ports = new Ports10(device, events);
    flows = new Flows10(device, ports);
    statistics = new Statistics10(device);
  }

  /** Prepares the switch. No request may be handled until this completes. */
  public CompletableFuture<Void> start() {
    return ports.start().thenRun(flows::addTableMiss);
  }

  @Override
  public CompletableFuture<Void> handle(Frame request, Consumer<Frame> answers) {
    return switch (request.type()) {
      case MessageType.FEATURES_REQUEST -> features(answers);
      case MessageType.GET_CONFIG_REQUEST, MessageType.SET_CONFIG ->
          renumber(request, request.type(), MessageType.GET_CONFIG_REPLY, answers);
      case Version10.BARRIER_REQUEST ->
          renumber(request, MessageType.BARRIER_REQUEST, Version10.BARRIER_REPLY, answers);
      case MessageType.PACKET_OUT ->
          device.handle(request.decode(this::readPacketOut).toFrame(0), answers);
      case MessageType.FLOW_MOD -> flows.modify(request, answers);
      case Version10.PORT_MOD -> ports.modify(request, answers, () -> flows.useFloodGroup(answers));
      case Version10.STATS_REQUEST -> statistics.handle(request, answers);
      case Version10.QUEUE_CONFIG_REQUEST -> statistics.queueConfig(request, answers);
      case MessageType.EXPERIMENTER ->
          throw new Refusal(Refusal.Code.BAD_EXPERIMENTER, "a vendor's message is not translated");
      default ->
          throw new Refusal(Refusal.Code.BAD_TYPE, "1.0 has no request of type " + request.type());
    };
  }

  /** Translates a packet-in, flow-removed or port-status of the switch. */
  public void onEvent(Frame event) {
    switch (event.type()) {
      case MessageType.PACKET_IN -> onPacket(PacketIn.decode(event));
      case MessageType.FLOW_REMOVED -> events.accept(Flows10.removal(FlowRemoved.decode(event)));
      case MessageType.PORT_STATUS -> ports.onStatus(event);
      default -> {}
    }
  }

  private void onPacket(PacketIn packet) {
    if (packet.reason() <= PacketIn.ACTION && Version10.hasPort(packet.inPort())) {
      events.accept(
          Version10.frame(
              MessageType.PACKET_IN,
              out -> {
                out.writeInt(packet.bufferId()).writeShort(packet.totalLength());
                out.writeShort(packet.inPort()).writeByte(packet.reason()).writeZero(1);
                packet.data().writeTo(out);
              }));
    }
  }

  /** Passes on a request whose body, and whose reply's, is the same in both versions. */
  private CompletableFuture<Void> renumber(
      Frame request, int type13, int replyType, Consumer<Frame> answers) {
    return device.handle(
        new Frame(Message.OF_13, type13, 0, request.body()),
        Version10.converting(
            answers, reply -> answers.accept(new Frame(OF_10, replyType, 0, reply.body()))));
  }

  private CompletableFuture<Void> features(Consumer<Frame> answers) {
    return ports
        .refresh()
        .thenCompose(
            read ->
                device.ask(
                    Frame.empty(MessageType.FEATURES_REQUEST),
                    reply -> answers.accept(features(reply.body()))));
  }

  private Frame features(Bytes reply) {
    return Version10.frame(
        MessageType.FEATURES_REPLY,
        out -> {
          reply.slice(0, 12).writeTo(out);
          out.writeByte(1).writeZero(3);
          out.writeInt((reply.i32(16) & SHARED_CAPABILITIES) | MATCHES_ARP_ADDRESSES);
          ports.writeAll(out.writeInt(ALL_ACTIONS));
        });
  }

  private PacketOut readPacketOut(ByteBuf in) {
    int buffer = in.readInt();
    int inPort = Version10.readPort(in);
    Bytes list = Bytes.read(in, in.readUnsignedShort());
    Bytes data = Bytes.read(in, in.readableBytes());
    Match headers = data.length() < Packet.MIN_LENGTH ? Match.ANY : new Packet(data).headers();
    return new PacketOut(
        buffer,
        inPort == Ports.ANY ? Ports.CONTROLLER : inPort,
        ports.floodByGroup(Actions10.read(list, headers)),
        data);
  }
}
