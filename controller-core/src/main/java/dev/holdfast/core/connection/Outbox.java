package dev.holdfast.core.connection;

import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gathers a connection's outgoing messages, so that a batch costs one write. I/O thread only. */
final class Outbox {
  private static final int FLUSH_AT = 64 * 1024;
  private static final int MOST_UNSENT_BYTES = 32 << 20;

  private final Channel channel;
  private final Pace pace;
  private final Consumer<String> drop;
  private @Nullable ByteBuf buffer;
  private boolean flushComing;

  Outbox(Channel channel, Pace pace, Consumer<String> drop) {
    this.drop = drop;
    this.pace = pace;
    this.channel = channel;
  }

  /** Says that a batch of reads has begun, and that its end will flush. */
  void expectFlush() {
    flushComing = true;
  }

  /** Adds a message; see {@link Message#writeTo} for one that cannot be encoded. */
  void add(Message message, int xid) {
    ByteBuf out = buffer == null ? channel.alloc().ioBuffer(2048) : buffer;
    buffer = out;
    if (!flushComing) {
      flushComing = true;
      channel.eventLoop().execute(this::flush);
    }
    message.writeTo(out, xid);
    if (message.type() == MessageType.PACKET_OUT) {
      pace.count();
    }
    if (out.readableBytes() >= FLUSH_AT) {
      write();
    }
  }

  void flush() {
    pace.measure();
    flushComing = false;
    write();
  }

  private void write() {
    ByteBuf out = buffer;
    buffer = null;
    if (out != null) {
      channel.writeAndFlush(out, channel.voidPromise());
      if (channel.isActive() && channel.bytesBeforeWritable() > MOST_UNSENT_BYTES) {
        drop.accept("it has stopped reading");
      }
    }
  }
}
