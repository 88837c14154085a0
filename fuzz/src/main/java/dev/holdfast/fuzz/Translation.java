package dev.holdfast.fuzz;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.translation.Translator;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;

/**
 * An OpenFlow 1.0 request: a byte of type, and the body. The switch behind the translator keeps the
 * rule that it is given, which is then read back in 1.0.
 */
public final class Translation {
  private static final int STATS_REQUEST = 16;
  private static final Bytes ALL_FLOWS =
      Bytes.build(
          out ->
              out.writeShort(1).writeZero(2).writeInt(0x3fffff).writeZero(36).writeInt(0xff00ffff));

  private final List<Bytes> table = new ArrayList<>();
  private final Translator translator = new Translator(this::device, Translation::checkAnswer);

  private Translation() {}

  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length > 0) {
      Translation translation = new Translation();
      translation.request(input[0] & 0x1f, Bytes.copyOf(input).slice(1, input.length));
      translation.request(STATS_REQUEST, ALL_FLOWS);
    }
  }

  private void request(int type, Bytes body) {
    try {
      translator
          .handle(new Frame(Translator.OF_10, type, 0, body), Translation::checkAnswer)
          .join();
    } catch (RuntimeException e) {
      Throwable cause = e instanceof CompletionException ? e.getCause() : e;
      if (!(cause instanceof Refusal || cause instanceof MalformedMessageException)) {
        throw e;
      }
    }
  }

  private CompletableFuture<Void> device(Frame request, Consumer<Frame> answers) {
    try {
      switch (request.type()) {
        case MessageType.FLOW_MOD -> {
          FlowMod mod = FlowMod.decode(request);
          table.add(
              Bytes.build(
                  new FlowStats(mod.rule(), mod.cookie(), mod.flags(), Duration.ZERO, 0, 0)
                      ::writeTo));
        }
        case MessageType.PACKET_OUT -> requireNonNull(PacketOut.decode(request));
        case MessageType.MULTIPART_REQUEST -> {
          int kind = Parts.kind(request);
          Parts.reply(kind, kind == Multipart.FLOW ? table : List.of(), false).forEach(answers);
        }
        case MessageType.FEATURES_REQUEST ->
            answers.accept(
                new Frame(
                    Message.OF_13, MessageType.FEATURES_REPLY, 0, Bytes.copyOf(new byte[24])));
        default -> {}
      }
    } catch (MalformedMessageException e) {
      throw new IllegalStateException("the translator sent a broken message", e);
    }
    return Responder.ready();
  }

  private static void checkAnswer(Frame answer) {
    checkState(
        answer.version() == Translator.OF_10 || answer.type() == MessageType.ERROR,
        "%s is not 1.0",
        answer);
  }
}
