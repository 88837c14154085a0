package dev.holdfast.daemon.bench;

import static java.util.Objects.requireNonNull;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An OpenFlow 1.3 switch that follows its rules, as part of a {@link WiredNetwork}. */
final class WiredSwitch extends SimpleChannelInboundHandler<Frame> {
  final FlowTables tables = new FlowTables();

  private final DatapathId id;
  private final WiredNetwork network;
  private final Replies replies;
  private @Nullable Channel channel;
  private @Nullable ByteBuf output;

  WiredSwitch(DatapathId id, int ports, WiredNetwork network) {
    this.id = id;
    this.network = network;
    replies = new Replies(id.value(), ports, tables);
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    channel = context.channel();
    send(Hello.ONLY_13, 0);
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Frame frame) {
    if (frame.type() == MessageType.FLOW_MOD) {
      FlowMod mod = FlowMod.decode(frame);
      network.flowModArrived(mod, tables.apply(mod));
    } else if (frame.type() == MessageType.PACKET_OUT) {
      PacketOut order = PacketOut.decode(frame);
      if (order.data().length() >= Packet.MIN_LENGTH) {
        network.packetOut(id, order);
      }
    } else {
      replies.to(frame).forEach(reply -> send(reply, frame.xid()));
    }
  }

  /** Runs a packet through the tables. Returns the physical ports by which it leaves. */
  List<Integer> receive(int inPort, Packet packet, Match headers) {
    List<Integer> exits = new ArrayList<>();
    for (FlowMod hit : tables.hits(headers.inPort(inPort))) {
      Rule rule = hit.rule();
      for (int port : outputs(rule.instructions().apply())) {
        if (port == Ports.CONTROLLER) {
          send(
              FlowTables.packetIn(
                  rule.priority() == 0 ? PacketIn.NO_MATCH : PacketIn.ACTION,
                  rule.table(),
                  hit.cookie(),
                  inPort,
                  packet),
              0);
        } else if (port != inPort && Ports.isPhysical(port)) {
          exits.add(port);
        }
      }
    }
    return exits;
  }

  static List<Integer> outputs(List<Action> actions) {
    List<Integer> ports = new ArrayList<>();
    for (Action action : actions) {
      if (action instanceof Action.Output output) {
        ports.add(output.port());
      }
    }
    return ports;
  }

  void loseCarrier(int port) {
    send(Replies.carrierLost(port), 0);
  }

  private void send(Message message, int xid) {
    Channel connection = requireNonNull(channel);
    if (output == null) {
      output = connection.alloc().ioBuffer();
      connection.eventLoop().execute(this::flush);
    }
    message.writeTo(output, xid);
  }

  void flush() {
    if (output != null) {
      requireNonNull(channel).writeAndFlush(output, channel.voidPromise());
      output = null;
    }
  }
}
