package dev.holdfast.codec.message;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.wire.Bytes;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/** Messages that another project encoded, many with vendor extensions. */
@EnabledIfEnvironmentVariable(named = "HOLDFAST_CORPUS", matches = ".+")
class CorpusTest {
  @TestFactory
  List<DynamicTest> everyMessageIsCarriedAndDecodedWhereWeKnowItsType() throws IOException {
    try (Stream<Path> files =
        Files.walk(Path.of(System.getenv("HOLDFAST_CORPUS"), "openflow-packets"))) {
      List<DynamicTest> tests =
          files
              .filter(file -> file.toString().endsWith(".packet"))
              .sorted()
              .map(
                  file ->
                      DynamicTest.dynamicTest(
                          file.getFileName().toString(),
                          () -> check(Bytes.copyOf(Files.readAllBytes(file)))))
              .toList();
      assertThat(tests).isNotEmpty();
      return tests;
    }
  }

  private static void check(Bytes wire) {
    EmbeddedChannel channel = new EmbeddedChannel(new FrameDecoder());
    channel.writeInbound(wire.slice(0, wire.u16(2)).reader());
    Frame frame = channel.readInbound();
    assertThat(Bytes.build(out -> frame.writeTo(out, frame.xid())))
        .isEqualTo(wire.slice(0, wire.u16(2)));
    if (frame.version() != Message.OF_13) {
      return;
    }
    switch (frame.type()) {
      case MessageType.FLOW_MOD -> assertStable(frame, FlowMod::decode);
      case MessageType.GROUP_MOD -> assertStable(frame, GroupMod::decode);
      case MessageType.PACKET_IN -> assertStable(frame, PacketIn::decode);
      case MessageType.PACKET_OUT -> assertStable(frame, PacketOut::decode);
      case MessageType.FLOW_REMOVED -> assertStable(frame, FlowRemoved::decode);
      case MessageType.ERROR -> assertStable(frame, ErrorMessage::decode);
      case MessageType.MULTIPART_REPLY -> {
        if (frame.body().u16(0) == Multipart.FLOW) {
          assertThat(FlowStats.decode(frame)).isNotEmpty();
        }
      }
      default -> {}
    }
  }

  /** Fields may change their order, but nothing that was read may be lost in writing it again. */
  private static void assertStable(Frame frame, Function<Frame, Message> decoder) {
    Message decoded = decoder.apply(frame);
    Frame again = decoded.toFrame(0);
    assertThat(decoder.apply(again)).isEqualTo(decoded);
    assertThat(again.body().length()).isEqualTo(frame.body().length());
  }
}
