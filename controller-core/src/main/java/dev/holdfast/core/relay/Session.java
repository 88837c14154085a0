package dev.holdfast.core.relay;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.RateLimiter;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.translation.Errors;
import dev.holdfast.codec.translation.Translator;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import dev.holdfast.core.loop.RepeatLog;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One connection to a guest's controller, on which Holdfast is the switch. It runs on the event
 * loop of the real switch's connection.
 *
 * <p>Memory is bounded both ways. Requests are not read while the switch is behind, or while the
 * controller is not reading its answers. Packet-ins that it has no room for are dropped, and if
 * what cannot be dropped piles up, or it falls silent, it is disconnected.
 */
final class Session extends SimpleChannelInboundHandler<Frame> {
  /** How long the controller may be silent before it is sent an echo; three times that ends it. */
  static final Duration QUIET = Duration.ofSeconds(5);

  static final int MOST_UNSENT_BYTES = 64 << 20;

  private static final Logger LOG = LoggerFactory.getLogger(Session.class);
  private static final int STATS_REQUEST_10 = 16;
  private static final Hello BOTH_VERSIONS =
      new Hello(Message.OF_13, 1 << Message.OF_13 | 1 << Translator.OF_10);

  /** Some 1.0 controllers reject a newer hello, so theirs is awaited for this long. */
  private static final Duration HELLO_PATIENCE = Duration.ofMillis(250);

  private final Channel channel;
  private final String name;
  private final Turns turns;
  private final Preferences preferences;
  private final RateLimiter complaints = RateLimiter.create(10);
  private final Queue<Frame> requests = new ArrayDeque<>();
  private final List<Future<?>> timers = new ArrayList<>();
  private @Nullable Translator translator;
  private int version;
  private boolean greeted;
  private boolean flushing;
  private boolean ended;
  private boolean proceeding;
  private int quietPeriods;

  /** {@code name} names the controller and the switch for the log. */
  Session(Channel channel, String name, Turns turns, Preferences preferences) {
    this.channel = channel;
    this.name = name;
    this.turns = turns;
    this.preferences = preferences;
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    long quiet = QUIET.toMillis();
    timers.add(
        channel
            .eventLoop()
            .schedule(
                () -> greet(BOTH_VERSIONS), HELLO_PATIENCE.toMillis(), TimeUnit.MILLISECONDS));
    timers.add(
        channel
            .eventLoop()
            .scheduleWithFixedDelay(this::checkAlive, quiet, quiet, TimeUnit.MILLISECONDS));
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    timers.forEach(timer -> timer.cancel(false));
    // A controller may send its last requests and hang up without waiting.
    while (!requests.isEmpty()) {
      Frame request = requests.remove();
      turns.take(() -> serve(request));
    }
    if (version != 0) {
      LOG.info("Disconnected from {}", name);
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Frame frame) {
    quietPeriods = 0;
    if (version == 0) {
      negotiate(frame);
      return;
    }
    switch (frame.type()) {
      case MessageType.ECHO_REQUEST ->
          write(new Frame(version, MessageType.ECHO_REPLY, frame.xid(), frame.body()));
      case MessageType.HELLO, MessageType.ECHO_REPLY, MessageType.ERROR -> {}
      default -> requests.add(frame);
    }
    proceed();
  }

  private void negotiate(Frame frame) {
    Hello hello = Hello.decode(frame);
    boolean only10 = !hello.allows(Message.OF_13);
    // With no list of versions, 1.1 or 1.2 would be agreed on, which is neither of ours.
    boolean agreed =
        !only10 || (hello.versions() == 0 ? hello.version() == 1 : hello.allows(Translator.OF_10));
    if (frame.type() != MessageType.HELLO || !agreed) {
      greet(BOTH_VERSIONS);
      write(new ErrorMessage(0, 0, Bytes.EMPTY).toFrame(frame.xid()));
      channel.flush();
      close(
          agreed
              ? "it did not begin with a hello"
              : "it speaks OpenFlow " + hello.describeVersions() + ", and neither 1.3 nor 1.0");
      return;
    }
    version = only10 ? Translator.OF_10 : Message.OF_13;
    greet(only10 ? new Hello(version, 0) : BOTH_VERSIONS);
    LOG.info("Connected to {}, with OpenFlow {}", name, only10 ? "1.0" : "1.3");
    if (only10) {
      translator = new Translator(preferences, this::writeEvent);
      turns
          .take(translator::start)
          .exceptionally(
              failure -> {
                close(Throwables.getRootCause(failure).getMessage());
                return null;
              });
    }
  }

  private void greet(Hello hello) {
    if (!greeted) {
      greeted = true;
      write(hello.toFrame(0));
    }
  }

  /** Hangs up, and serves no more requests. */
  void end() {
    ended = true;
    channel.close();
  }

  private CompletableFuture<Void> serve(Frame request) {
    boolean asks =
        request.type() == (translator == null ? MessageType.MULTIPART_REQUEST : STATS_REQUEST_10);
    if (ended || (asks && !channel.isActive())) {
      return Responder.ready();
    }
    Answers answers = new Answers(request);
    try {
      if (request.version() != version) {
        throw new Refusal(Refusal.Code.BAD_VERSION, "it is not of the version agreed on");
      }
      return (translator == null ? preferences : translator)
          .handle(request, answers)
          .exceptionally(answers::fail);
    } catch (RuntimeException e) {
      answers.fail(e);
      return Responder.ready();
    }
  }

  /** Sends what comes of one request, which may have become many, with one error at the most. */
  private final class Answers implements Consumer<Frame> {
    private final Frame request;
    private boolean failed;

    Answers(Frame request) {
      this.request = request;
    }

    @Override
    public void accept(Frame answer) {
      if (answer.type() != MessageType.ERROR) {
        write(new Frame(version, answer.type(), request.xid(), answer.body()));
      } else if (!failed) {
        failed = true;
        write(Errors.answer(request, version, ErrorMessage.decode(answer)));
      }
    }

    @Nullable Void fail(Throwable failure) {
      Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
      Refusal refusal =
          cause instanceof Refusal known
              ? known
              : new Refusal(
                  cause instanceof MalformedMessageException
                      ? Refusal.Code.BAD_LENGTH
                      : Refusal.Code.NOT_PERMITTED,
                  String.valueOf(cause));
      if (channel.isActive() && complaints.tryAcquire()) {
        LOG.warn(
            "Refused a request of type {} from {}: {}", request.type(), name, refusal.getMessage());
      }
      accept(refusal.error().toFrame(0));
      return null;
    }
  }

  /** Takes a packet-in, flow-removed or port-status, as the guest's 1.3 switch would send it. */
  void onEvent(Frame event) {
    if (version == 0 || !preferences.wants(event)) {
      return;
    }
    if (translator == null) {
      writeEvent(event);
    } else {
      translator.onEvent(event);
    }
  }

  private void writeEvent(Frame event) {
    if (event.type() != MessageType.PACKET_IN || channel.isWritable()) {
      write(event);
    }
  }

  private void write(Frame frame) {
    if (!channel.isActive()) {
      return;
    }
    if (channel.bytesBeforeWritable() > MOST_UNSENT_BYTES) {
      close("it has stopped reading");
      return;
    }
    ByteBuf out = channel.alloc().ioBuffer(Message.HEADER_LENGTH + frame.body().length());
    frame.writeTo(out, frame.xid());
    channel.write(out, channel.voidPromise());
    if (!flushing) {
      // One flush serves all that the present batch of reads gives rise to.
      flushing = true;
      channel.eventLoop().execute(this::flush);
    }
  }

  private void flush() {
    flushing = false;
    channel.flush();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    proceed();
  }

  /** Serves the requests that can be served now, and reads more only if that was all of them. */
  void proceed() {
    if (proceeding) {
      return;
    }
    proceeding = true;
    while (!requests.isEmpty() && !turns.isBusy() && channel.isWritable()) {
      Frame request = requests.remove();
      turns.take(() -> serve(request));
    }
    proceeding = false;
    channel.config().setAutoRead(requests.isEmpty() && channel.isWritable());
  }

  private void checkAlive() {
    if (!requests.isEmpty() && channel.isWritable()) {
      // It is we who are not listening.
      return;
    }
    quietPeriods++;
    if (quietPeriods > 3 || (version == 0 && quietPeriods > 1)) {
      close(channel.isWritable() ? "it does not answer" : "it has stopped reading");
    } else if (quietPeriods > 1) {
      write(new Frame(version, MessageType.ECHO_REQUEST, 0, Bytes.EMPTY));
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    close(Throwables.getRootCause(cause).getMessage());
  }

  private void close(@Nullable String reason) {
    if (channel.isOpen()) {
      RepeatLog.warn(LOG, "Dropped " + name + ": " + reason);
      end();
    }
  }
}
