package dev.holdfast.fuzz;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowQuery;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import java.util.function.Function;

/** An OpenFlow 1.3 message: a byte of type, and the body. */
public final class Frames {
  private Frames() {}

  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length == 0) {
      return;
    }
    Frame frame =
        new Frame(Message.OF_13, input[0] & 0x1f, 0, Bytes.copyOf(input).slice(1, input.length));
    try {
      read(frame);
    } catch (MalformedMessageException expected) {
      // This is how a frame is refused.
    }
  }

  private static void read(Frame frame) {
    switch (frame.type()) {
      case MessageType.HELLO -> requireNonNull(Hello.decode(frame).describeVersions());
      case MessageType.ERROR -> requireNonNull(ErrorMessage.decode(frame).describe());
      case MessageType.FLOW_MOD -> checkStable(frame, FlowMod::decode);
      case MessageType.GROUP_MOD -> checkStable(frame, GroupMod::decode);
      case MessageType.PACKET_OUT -> checkStable(frame, PacketOut::decode);
      case MessageType.FLOW_REMOVED -> checkStable(frame, FlowRemoved::decode);
      case MessageType.PACKET_IN -> {
        Bytes data = PacketIn.dataOf(frame);
        requireNonNull(Ports.name(PacketIn.inPortOf(frame)));
        checkState(
            PacketIn.decode(frame).data().equals(data), "the two ways to read a packet differ");
        checkStable(frame, PacketIn::decode);
      }
      case MessageType.MULTIPART_REQUEST -> requireNonNull(FlowQuery.decode(frame));
      case MessageType.MULTIPART_REPLY ->
          requireNonNull(
              (Parts.kind(frame) == Multipart.FLOW
                      ? FlowStats.decode(frame)
                      : Multipart.groups(frame))
                  .toString());
      default -> {}
    }
  }

  private static void checkStable(Frame frame, Function<Frame, Message> decoder) {
    Message first = decoder.apply(frame);
    String printed = first.toString();
    try {
      checkState(
          decoder.apply(first.toFrame(0)).equals(first), "written and read, %s changes", printed);
    } catch (MalformedMessageException e) {
      throw new IllegalStateException("written, " + printed + " cannot be read", e);
    }
  }
}
