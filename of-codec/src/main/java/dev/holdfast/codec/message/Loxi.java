package dev.holdfast.codec.message;

import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import org.projectfloodlight.openflow.exceptions.OFParseError;
import org.projectfloodlight.openflow.protocol.OFFactories;
import org.projectfloodlight.openflow.protocol.OFFactory;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFVersion;

/** The bridge to Loxi, which reads and writes the messages that carry no match and no action. */
public final class Loxi {
  /** Builds OpenFlow 1.3 messages. */
  public static final OFFactory OF_13 = OFFactories.getFactory(OFVersion.OF_13);

  private Loxi() {}

  public static Frame encode(OFMessage message) {
    return Frame.read(Bytes.build(message::writeTo).reader());
  }

  /**
   * Parses a frame of any OpenFlow version.
   *
   * @throws MalformedMessageException if Loxi cannot, or if it is not of the expected type
   */
  public static <T extends OFMessage> T decode(Frame frame, Class<T> expected) {
    OFMessage message;
    try {
      message =
          OFFactories.getGenericReader()
              .readFrom(Bytes.build(out -> frame.writeTo(out, frame.xid())).reader());
    } catch (OFParseError | RuntimeException e) {
      throw new MalformedMessageException(
          "a message of type " + frame.type() + ": " + e.getMessage(), e);
    }
    if (!expected.isInstance(message)) {
      throw new MalformedMessageException(
          "a message of type " + frame.type() + " is no " + expected.getSimpleName());
    }
    return expected.cast(message);
  }
}
