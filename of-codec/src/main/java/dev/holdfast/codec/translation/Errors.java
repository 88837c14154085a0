package dev.holdfast.codec.translation;

import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.wire.Bytes;

/** Errors in the version of the request that they answer. */
public final class Errors {
  private static final int QUOTABLE = Message.MAX_LENGTH - Message.HEADER_LENGTH - 4;
  private static final int LAST_SHARED_CODE = 8;

  private Errors() {}

  /** Answers a request with a 1.3 error, or its nearest in 1.0, quoting the request as sent. */
  public static Frame answer(Frame request, int version, ErrorMessage error) {
    Bytes whole = Bytes.build(out -> request.writeTo(out, request.xid()));
    Bytes quoted = whole.slice(0, Math.min(whole.length(), QUOTABLE));
    ErrorMessage answer =
        version == Version10.VERSION
            ? to10(error.errorType(), error.code(), quoted)
            : new ErrorMessage(error.errorType(), error.code(), quoted);
    return new Frame(version, MessageType.ERROR, request.xid(), Bytes.build(answer::writeBody));
  }

  private static ErrorMessage to10(int type, int code, Bytes quoted) {
    return switch (type) {
      case 0 -> new ErrorMessage(0, code, quoted);
      // Bad request and bad action: the newer codes become "not permitted" and "bad argument".
      case 1, 2 -> new ErrorMessage(type, code <= LAST_SHARED_CODE ? code : 5, quoted);
      case 3, 4, 6 -> new ErrorMessage(3, 5, quoted);
      case 5 -> new ErrorMessage(3, flowModCode(code), quoted);
      case 7 -> code <= 1 ? new ErrorMessage(4, code, quoted) : new ErrorMessage(1, 5, quoted);
      case 9 -> new ErrorMessage(5, code, quoted);
      default -> new ErrorMessage(1, 5, quoted);
    };
  }

  private static int flowModCode(int code) {
    return switch (code) {
      case 1 -> 0; // table full
      case 3 -> 1; // overlap
      case 4 -> 2; // not permitted
      case 5 -> 3; // bad timeout
      case 6 -> 4; // bad command
      default -> 5; // unsupported
    };
  }
}
