package dev.holdfast.core.relay;

import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.wire.Bytes;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Changes numbers inside messages that are otherwise relayed untouched. */
final class Patches {
  private Patches() {}

  /** Returns the bytes with a number of {@code length} bytes written at the offset. */
  static Bytes with(Bytes bytes, int offset, int length, long value) {
    byte[] copy = bytes.toArray();
    for (int i = 0; i < length; i++) {
      copy[offset + i] = (byte) (value >>> 8 * (length - 1 - i));
    }
    return Bytes.copyOf(copy);
  }

  static Frame with(Frame frame, int offset, int length, long value) {
    return new Frame(
        frame.version(), frame.type(), frame.xid(), with(frame.body(), offset, length, value));
  }

  /**
   * Returns a consumer that passes errors on, and each part of a reply with its entries changed.
   */
  static Consumer<Frame> entries(Consumer<Frame> answers, Function<Frame, List<Bytes>> change) {
    return part -> {
      if (part.type() == MessageType.ERROR) {
        answers.accept(part);
      } else {
        Parts.reply(Parts.kind(part), change.apply(part), Multipart.hasMore(part)).forEach(answers);
      }
    };
  }

  /** Returns a consumer that passes errors on, and the reply changed. */
  static Consumer<Frame> reply(Consumer<Frame> answers, UnaryOperator<Frame> change) {
    return frame -> answers.accept(frame.type() == MessageType.ERROR ? frame : change.apply(frame));
  }
}
