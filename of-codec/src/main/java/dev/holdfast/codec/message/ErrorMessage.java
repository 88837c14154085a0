package dev.holdfast.codec.message;

import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.List;

/** An OpenFlow 1.3 error. {@code data} is usually the start of the message that caused it. */
public record ErrorMessage(int errorType, int code, Bytes data) implements Message {
  /** What a switch would say to a message that exceeds the protocol's length. */
  public static final ErrorMessage TOO_LONG = new ErrorMessage(1, 6, Bytes.EMPTY);

  private static final List<String> TYPES =
      List.of(
          "hello failed",
          "bad request",
          "bad action",
          "bad instruction",
          "bad match",
          "flow-mod failed",
          "group-mod failed",
          "port-mod failed",
          "table-mod failed",
          "queue operation failed",
          "switch configuration failed",
          "role request failed",
          "meter-mod failed",
          "table features failed");

  public static ErrorMessage decode(Frame frame) {
    return frame.decode(
        in ->
            new ErrorMessage(
                in.readUnsignedShort(),
                in.readUnsignedShort(),
                Bytes.read(in, in.readableBytes())));
  }

  @Override
  public int type() {
    return MessageType.ERROR;
  }

  @Override
  public void writeBody(ByteBuf out) {
    data.writeTo(out.writeShort(errorType).writeShort(code));
  }

  /** Returns whether a role request lost to a newer generation id. */
  public boolean isStaleRole() {
    return errorType == 11 && code == 0;
  }

  /** Says what went wrong: in plain words for the errors that operators meet, else by number. */
  public String describe() {
    return switch (errorType + "/" + code) {
      case "1/6" -> "the message has a bad length";
      case "1/9", "5/2" -> "the switch has no such table";
      case "1/10" -> "another controller is the switch's master";
      case "2/4" -> "an action names a bad port";
      case "2/9" -> "an action names a group that is not there";
      case "2/10" -> "an action does not fit the match";
      case "4/9" -> "the match lacks a prerequisite";
      case "5/1" -> "the table is full";
      case "6/3" -> "the group table is full";
      case "11/0" -> "a newer master has taken the switch";
      default ->
          (errorType < TYPES.size() ? TYPES.get(errorType) : "error type " + errorType)
              + ", code "
              + code;
    };
  }
}
