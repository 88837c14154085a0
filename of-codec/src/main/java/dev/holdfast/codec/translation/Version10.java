package dev.holdfast.codec.translation;

import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;

/** The numbers of OpenFlow 1.0 that differ from those of 1.3. */
final class Version10 {
  static final int VERSION = 1;
  static final int PORT_MOD = 15;
  static final int STATS_REQUEST = 16;
  static final int STATS_REPLY = 17;
  static final int BARRIER_REQUEST = 18;
  static final int BARRIER_REPLY = 19;
  static final int QUEUE_CONFIG_REQUEST = 20;
  static final int QUEUE_CONFIG_REPLY = 21;

  private static final int MAX_PORT = 0xff00;

  private Version10() {}

  static Frame frame(int type, Consumer<ByteBuf> body) {
    return new Frame(VERSION, type, 0, Bytes.build(body));
  }

  static Frame frame13(int type, Consumer<ByteBuf> body) {
    return new Frame(Message.OF_13, type, 0, Bytes.build(body));
  }

  /** Reads a 16-bit port number as its 32-bit equal. Narrowing is {@code writeShort}. */
  static int readPort(ByteBuf in) {
    int port = in.readUnsignedShort();
    return port > MAX_PORT ? port | 0xffff0000 : port;
  }

  /** Returns whether 1.0 has a number for the port. */
  static boolean hasPort(int port) {
    return port >= Ports.IN_PORT && port <= MAX_PORT;
  }

  /** Wraps a consumer of answers so that replies are converted and errors pass as they are. */
  static Consumer<Frame> converting(Consumer<Frame> answers, Consumer<Frame> replies) {
    return answer -> (answer.type() == MessageType.ERROR ? answers : replies).accept(answer);
  }
}
