package dev.holdfast.codec.translation;

import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowQuery;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.FlowTotals;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import io.netty.buffer.ByteBuf;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.function.Function;

/** OpenFlow 1.0's statistics, and its queue configuration. */
final class Statistics10 {
  private static final int VENDOR = 0xffff;
  private static final int PREFIX_LENGTH = 4;
  private static final int QUEUE_CONFIG_REQUEST_13 = 22;
  private static final int MINIMUM_RATE = 1;
  private static final int NOMINAL_CAPACITY = 1_000_000;

  private final Responder device;

  Statistics10(Responder device) {
    this.device = device;
  }

  CompletableFuture<Void> handle(Frame request, Consumer<Frame> answers) {
    int kind = Parts.kind(request);
    return request.decode(
        in -> {
          in.skipBytes(PREFIX_LENGTH);
          return switch (kind) {
            case Multipart.DESCRIPTION ->
                relay(
                    Multipart.request(kind),
                    answers,
                    part -> List.of(part.body().slice(8, part.body().length())));
            case Multipart.FLOW, Parts.AGGREGATE -> flows(kind, in, answers);
            case Parts.TABLE_STATS -> table(answers);
            case Multipart.PORT_STATS ->
                relay(
                    Parts.request(kind, out -> out.writeInt(Version10.readPort(in)).writeZero(4)),
                    answers,
                    part -> byPort(Parts.fixed(part, 112), 6, 8, 104));
            case Parts.QUEUE_STATS -> queues(in, answers);
            case VENDOR ->
                throw new Refusal(
                    Refusal.Code.BAD_EXPERIMENTER, "a vendor's statistics are not translated");
            default ->
                throw new Refusal(Refusal.Code.BAD_MULTIPART, "1.0 has no statistics " + kind);
          };
        });
  }

  private CompletableFuture<Void> flows(int kind, ByteBuf in, Consumer<Frame> answers) {
    Frame query = FlowQuery.of(0, Match10.read(in)).request();
    int table = in.readUnsignedByte();
    int outPort = Version10.readPort(in.skipBytes(1));
    Function<Frame, List<FlowStats>> chosen =
        part ->
            table == 0 || table == FlowMod.ALL_TABLES ? Flows10.visible(part, outPort) : List.of();
    if (kind == Multipart.FLOW) {
      return relay(
          query, answers, part -> chosen.apply(part).stream().map(Flows10::statistics).toList());
    }
    FlowTotals totals = new FlowTotals();
    return device
        .ask(query, part -> chosen.apply(part).forEach(totals::add))
        .thenRun(() -> reply(kind, List.of(totals.toEntry()), false, answers));
  }

  /** The hidden table-miss rule counts neither as a rule nor as a match. */
  private CompletableFuture<Void> table(Consumer<Frame> answers) {
    LongAdder misses = new LongAdder();
    return device
        .ask(
            FlowQuery.of(0, Match.ANY).request(),
            part ->
                FlowStats.decode(part).stream()
                    .filter(flow -> Flows10.isTableMiss(flow.rule()))
                    .forEach(flow -> misses.add(flow.packets())))
        .thenCompose(
            read ->
                relay(
                    Multipart.request(Parts.TABLE_STATS),
                    answers,
                    part ->
                        Parts.fixed(part, 24).stream()
                            .filter(entry -> entry.u8(0) == 0)
                            .map(entry -> tableEntry(entry, misses.sum()))
                            .toList()));
  }

  private static Bytes tableEntry(Bytes entry, long misses) {
    return Bytes.build(
        out -> {
          byte[] name = Arrays.copyOf("classifier".getBytes(StandardCharsets.US_ASCII), 32);
          out.writeZero(4).writeBytes(name).writeInt(Match10.ALL_WILDCARDS);
          out.writeInt(NOMINAL_CAPACITY).writeInt(Math.max(0, entry.i32(4) - 1));
          out.writeLong(entry.number(8, 8)).writeLong(Math.max(0, entry.number(16, 8) - misses));
        });
  }

  private CompletableFuture<Void> queues(ByteBuf in, Consumer<Frame> answers) {
    int port = Version10.readPort(in);
    int queue = in.skipBytes(2).readInt();
    return relay(
        Parts.request(
            Parts.QUEUE_STATS,
            out -> out.writeInt(port == Ports.ALL ? Ports.ANY : port).writeInt(queue)),
        answers,
        part -> byPort(Parts.fixed(part, 40), 2, 4, 32));
  }

  /** Narrows the port with which each entry begins, and keeps the bytes in the range. */
  private static List<Bytes> byPort(List<Bytes> entries, int padding, int from, int to) {
    return entries.stream()
        .filter(entry -> Version10.hasPort(entry.i32(0)))
        .map(
            entry ->
                Bytes.build(
                    out ->
                        entry
                            .slice(from, to)
                            .writeTo(out.writeShort(entry.i32(0)).writeZero(padding))))
        .toList();
  }

  private CompletableFuture<Void> relay(
      Frame request, Consumer<Frame> answers, Function<Frame, List<Bytes>> entries) {
    return device.handle(
        request,
        Version10.converting(
            answers,
            part ->
                reply(Parts.kind(part), entries.apply(part), Multipart.hasMore(part), answers)));
  }

  private static void reply(int kind, List<Bytes> entries, boolean more, Consumer<Frame> answers) {
    for (Frame part : Parts.reply(kind, entries, more)) {
      Bytes body = part.body();
      answers.accept(
          Version10.frame(
              Version10.STATS_REPLY,
              out -> body.slice(8, body.length()).writeTo(out.writeInt(body.i32(0)))));
    }
  }

  CompletableFuture<Void> queueConfig(Frame request, Consumer<Frame> answers) {
    int port = request.decode(Version10::readPort);
    return device.handle(
        Version10.frame13(QUEUE_CONFIG_REQUEST_13, out -> out.writeInt(port).writeZero(4)),
        Version10.converting(
            answers,
            reply ->
                answers.accept(
                    Version10.frame(
                        Version10.QUEUE_CONFIG_REPLY,
                        out -> {
                          out.writeShort(port).writeZero(6);
                          Parts.sized(reply, 8).forEach(queue -> writeQueue(out, queue));
                        }))));
  }

  private static void writeQueue(ByteBuf out, Bytes queue) {
    int start = out.writerIndex();
    out.writeInt(queue.i32(0)).writeZero(4);
    for (ByteBuf property : Elements.readAll(queue.reader().skipBytes(16), 2, each -> each)) {
      if (property.getUnsignedShort(0) == MINIMUM_RATE) {
        out.writeBytes(property);
      }
    }
    Elements.finish(out, start, 4);
  }
}
