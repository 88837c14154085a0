package dev.holdfast.daemon.bench;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/**
 * An OpenFlow 1.3 switch that keeps a number of packet-ins outstanding. Each packet ends with the
 * time at which it was sent, and counts as answered when a packet-out sends it to a port.
 */
final class LoadSwitch extends ByteToMessageDecoder {
  private static final int HOSTS = 4;
  private static final long MAGIC = 0x486f6c6466617374L;

  /** A packet ends with its number, the magic and the time. */
  private static final int TRAILER = Datagrams.PAYLOAD;

  /**
   * Past this many, flow-mods are taken for answers and only counted, to keep the emulator cheap.
   */
  private static final int FLOW_MODS_READ = 500;

  private static final int ACTIONS_AT = 24;

  final Histogram latencies = new Histogram(2);
  long flowMods;
  long lost;

  private final int number;
  private final int window;
  private final FlowTables tables = new FlowTables();
  private final Replies replies;
  private final byte[][] packetIns = new byte[HOSTS][];
  private boolean stale = true;
  private int flowModsRead;
  private boolean introduced;
  private boolean progressed;
  private int sent;
  private int settled;
  private @Nullable ByteBuf output;

  LoadSwitch(int number, int window) {
    this.number = number;
    this.window = window;
    replies = new Replies(number, HOSTS, tables);
  }

  /** Ends the warm-up. */
  void measure() {
    latencies.reset();
    flowMods = 0;
    lost = 0;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    Hello.ONLY_13.writeTo(output(context), 0);
    flush(context);
    ScheduledFuture<?> timer =
        context
            .executor()
            .scheduleWithFixedDelay(() -> writeOffLosses(context), 1, 1, TimeUnit.SECONDS);
    context.channel().closeFuture().addListener(closed -> timer.cancel(false));
  }

  /** Without this, a whole window of dropped packets would stop the switch for good. */
  private void writeOffLosses(ChannelHandlerContext context) {
    if (!progressed) {
      lost += sent - settled;
      settled = sent;
      fillWindow(context);
    }
    progressed = false;
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
    while (in.isReadable(Message.HEADER_LENGTH)) {
      int at = in.readerIndex();
      int type = in.getUnsignedByte(at + 1);
      int length = in.getUnsignedShort(at + 2);
      checkState(length >= Message.HEADER_LENGTH, "it does not speak OpenFlow");
      if (!in.isReadable(length)) {
        return;
      }
      if (type == MessageType.PACKET_OUT) {
        packetOut(in, at, length);
      } else if (type == MessageType.FLOW_MOD && flowModsRead >= FLOW_MODS_READ) {
        flowMods++;
      } else {
        answer(context, Frame.read(in));
      }
      in.readerIndex(at + length);
    }
  }

  private void packetOut(ByteBuf in, int at, int length) {
    if (length < ACTIONS_AT + 8 + TRAILER || in.getLong(at + length - 16) != MAGIC) {
      return;
    }
    long sentAt = in.getLong(at + length - 8);
    progressed = true;
    // The packets that an answer overtakes count as lost, until they turn up.
    int overtaken = (short) (in.getShort(at + length - TRAILER) - settled);
    lost += Math.max(overtaken, -1);
    settled += Math.max(overtaken + 1, 0);
    // No actions drop the packet, and output to the table would bring it back as a packet-in.
    if (in.getShort(at + 16) != 0 && in.getInt(at + ACTIONS_AT + 4) != Ports.TABLE) {
      latencies.recordValue(System.nanoTime() - sentAt);
    }
  }

  private void answer(ChannelHandlerContext context, Frame request) {
    if (request.type() == MessageType.FLOW_MOD) {
      tables.apply(FlowMod.decode(request));
      flowMods++;
      flowModsRead++;
      stale = true;
      // Every controller installs some rule once it is ready for packets.
      introduced = true;
    }
    replies.to(request).forEach(reply -> reply.writeTo(output(context), request.xid()));
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) throws Exception {
    fillWindow(context);
    super.channelReadComplete(context);
  }

  private void fillWindow(ChannelHandlerContext context) {
    if (stale) {
      Arrays.setAll(
          packetIns,
          host ->
              Bytes.build(out -> tables.miss(host + 1, packet(host)).writeTo(out, 0)).toArray());
      stale = false;
    }
    long now = System.nanoTime();
    for (; introduced && !replies.isSlave() && sent - settled < window; sent++) {
      byte[] message = packetIns[sent & (HOSTS - 1)];
      output(context)
          .writeBytes(message, 0, message.length - TRAILER)
          .writeShort(sent)
          .writeLong(MAGIC)
          .writeLong(now);
    }
    flush(context);
  }

  /** Builds a datagram from a host to the next on this switch. */
  private Packet packet(int host) {
    return Datagrams.between(number * HOSTS + host, number * HOSTS + (host + 1) % HOSTS);
  }

  private ByteBuf output(ChannelHandlerContext context) {
    if (output == null) {
      output = context.alloc().ioBuffer(4096);
    }
    return output;
  }

  private void flush(ChannelHandlerContext context) {
    ByteBuf out = output;
    output = null;
    if (out != null) {
      context.writeAndFlush(out, context.voidPromise());
    }
  }
}
