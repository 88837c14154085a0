package dev.holdfast.benchmarks;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.projectfloodlight.openflow.exceptions.OFParseError;
import org.projectfloodlight.openflow.protocol.OFMessage;

/** Our codec beside Loxi, on the same bytes. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(value = 1, jvmArgs = "-XX:+UseSerialGC")
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
public class CodecBenchmark {
  private final FlowMod flowMod =
      FlowMod.add(
          Rule.of(1, 100, Match.parse("tcp,nw_src=10.0.0.1,nw_dst=10.0.0.2,tp_src=4000,tp_dst=80"))
              .apply(Action.output(2)),
          1,
          0);
  private final OFMessage loxiFlowMod = Loxi.decode(flowMod.toFrame(1), OFMessage.class);
  private final ByteBuf flowModBytes = bytesOf(flowMod);
  private final ByteBuf packetInBytes =
      bytesOf(new PacketIn(-1, 64, 0, 0, 0, Match.ANY.inPort(1), Bytes.copyOf(new byte[64])));
  private final ByteBuf out = Unpooled.buffer(256);

  private static ByteBuf bytesOf(Message message) {
    ByteBuf bytes = Unpooled.buffer();
    message.writeTo(bytes, 1);
    return bytes;
  }

  @Benchmark
  public int readPacketIn() {
    Frame frame = Frame.read(packetInBytes.readerIndex(0));
    return PacketIn.inPortOf(frame) + PacketIn.dataOf(frame).u8(0);
  }

  @Benchmark
  public Object readPacketInWithLoxi() throws OFParseError {
    return Loxi.OF_13.getReader().readFrom(packetInBytes.readerIndex(0));
  }

  @Benchmark
  public Object readFlowMod() {
    return FlowMod.decode(Frame.read(flowModBytes.readerIndex(0)));
  }

  @Benchmark
  public Object readFlowModWithLoxi() throws OFParseError {
    return Loxi.OF_13.getReader().readFrom(flowModBytes.readerIndex(0));
  }

  @Benchmark
  public Object writeFlowMod() {
    flowMod.writeTo(out.clear(), 1);
    return out;
  }

  @Benchmark
  public Object writeFlowModWithLoxi() {
    loxiFlowMod.writeTo(out.clear());
    return out;
  }
}
