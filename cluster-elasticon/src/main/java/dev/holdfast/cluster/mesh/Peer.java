package dev.holdfast.cluster.mesh;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.loop.RepeatLog;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.LengthFieldBasedFrameDecoder;
import io.netty.handler.flush.FlushConsolidationHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection to another member: its framing, its calls and its liveness. Mesh thread only. */
final class Peer extends SimpleChannelInboundHandler<ByteBuf> {
  private static final Logger LOG = LoggerFactory.getLogger(Peer.class);
  private static final int MAX_MESSAGE = 64 << 20;
  private static final int MAX_BACKLOG = 256 << 20;
  private static final int VERSION = 1;

  final Channel channel;

  /** Known once its hello has come. */
  @Nullable String name;

  private final Mesh mesh;
  private final Map<Integer, CompletableFuture<ByteBuf>> calls = new HashMap<>();
  private int lastCall;
  private int silentTicks;

  Peer(Mesh mesh, Channel channel) {
    this.mesh = mesh;
    this.channel = channel;
  }

  void install() {
    channel
        .pipeline()
        .addLast(
            new FlushConsolidationHandler(256, true),
            new LengthFieldBasedFrameDecoder(MAX_MESSAGE, 0, 4, 0, 4),
            this);
  }

  void send(Kind kind, int call, Bytes body) {
    if (channel.bytesBeforeWritable() > MAX_BACKLOG) {
      close("it has stopped reading");
    }
    ByteBuf out = channel.alloc().ioBuffer(9 + body.length());
    body.writeTo(out.writeInt(5 + body.length()).writeByte(kind.ordinal()).writeInt(call));
    channel.writeAndFlush(out);
  }

  void call(Kind kind, Bytes body, CompletableFuture<ByteBuf> reply) {
    lastCall = lastCall % Integer.MAX_VALUE + 1;
    int call = lastCall;
    calls.put(call, reply);
    send(kind, call, body);
  }

  /** Silence is counted in ticks, so a member that was paused does not accuse the others. */
  void tick(int limit) {
    if (++silentTicks > limit) {
      close("it has gone silent");
    } else {
      send(Kind.HEARTBEAT, 0, Bytes.EMPTY);
    }
  }

  void close(String reason) {
    RepeatLog.warn(
        LOG,
        "Closed the cluster connection with " + (name == null ? host() : name) + ": " + reason);
    channel.close();
  }

  String host() {
    return channel.remoteAddress() instanceof InetSocketAddress address
        ? address.getAddress().getHostAddress()
        : "an unknown address";
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    if (mesh.opened(this)) {
      send(
          Kind.HELLO,
          VERSION,
          Bytes.build(out -> Wire.writeText(Wire.writeText(out, mesh.self()), mesh.roll())));
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, ByteBuf message) {
    silentTicks = 0;
    Kind kind = Kind.values()[message.readUnsignedByte()];
    int call = message.readInt();
    ByteBuf body = Bytes.read(message, message.readableBytes()).reader();
    if (!channel.isActive()) {
      return;
    }
    if (name == null) {
      checkState(
          kind == Kind.HELLO && call == VERSION, "it is not a member of this version of Holdfast");
      mesh.greeted(this, Wire.readText(body), Wire.readText(body));
    } else if (kind == Kind.REPLY) {
      requireNonNull(calls.remove(call)).complete(body);
    } else if (kind == Kind.FAILURE) {
      requireNonNull(calls.remove(call))
          .completeExceptionally(new IOException(Wire.readText(body)));
    } else if (kind != Kind.HEARTBEAT) {
      answer(call, mesh.dispatch(name, kind, body));
    }
  }

  private void answer(int call, CompletableFuture<Bytes> result) {
    if (call != 0) {
      result.whenCompleteAsync(
          (reply, failure) -> {
            if (failure == null) {
              send(Kind.REPLY, call, reply);
            } else {
              send(
                  Kind.FAILURE,
                  call,
                  Bytes.build(out -> Wire.writeText(out, Mesh.reason(failure))));
            }
          },
          channel.eventLoop());
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    mesh.closed(this);
    List.copyOf(calls.values())
        .forEach(reply -> reply.completeExceptionally(new IOException(name + " has gone")));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause instanceof IOException) {
      channel.close();
    } else {
      close(
          cause instanceof IllegalStateException ? Mesh.reason(cause) : "it sent a broken message");
    }
  }
}
