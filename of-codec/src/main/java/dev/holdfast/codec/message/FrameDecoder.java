package dev.holdfast.codec.message;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.CorruptedFrameException;
import java.util.List;

/**
 * Cuts a byte stream into {@link Frame}s by the length in each header. An impossible header leaves
 * no way to find the next one, so it raises one exception and the rest of the stream is discarded.
 */
public final class FrameDecoder extends ByteToMessageDecoder {
  private static final int TLS_HANDSHAKE = 0x1603;
  private static final int HIGHEST_PLAUSIBLE_VERSION = 0x10;

  private boolean broken;

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    if (broken) {
      in.skipBytes(in.readableBytes());
      return;
    }
    if (!in.isReadable(Message.HEADER_LENGTH)) {
      return;
    }
    int version = in.getUnsignedByte(in.readerIndex());
    int length = in.getUnsignedShort(in.readerIndex() + 2);
    if (version == 0 || version > HIGHEST_PLAUSIBLE_VERSION || length < Message.HEADER_LENGTH) {
      broken = true;
      throw new CorruptedFrameException(
          in.getUnsignedShort(in.readerIndex()) == TLS_HANDSHAKE
              ? "it speaks TLS, and this port is plain TCP"
              : "it sent a broken OpenFlow header (version "
                  + version
                  + ", length "
                  + length
                  + ")");
    }
    if (in.isReadable(length)) {
      out.add(Frame.read(in));
    }
  }
}
