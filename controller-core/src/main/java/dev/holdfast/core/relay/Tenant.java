package dev.holdfast.core.relay;

import com.google.common.base.Throwables;
import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.FrameDecoder;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import java.net.InetSocketAddress;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One guest on one switch: its slice, and a connection to its controller, redialled when lost. */
final class Tenant {
  private static final Logger LOG = LoggerFactory.getLogger(Tenant.class);
  private static final long FIRST_RETRY_MILLIS = 50;
  private static final long LONGEST_RETRY_MILLIS = 1000;
  private static final WriteBufferWaterMark BEHIND = new WriteBufferWaterMark(256 << 10, 1 << 20);

  final Guest guest;
  private final String name;
  private final SwitchLine line;
  private final Bootstrap dialler;
  private final Slice slice;
  private final Turns turns = new Turns(this::onIdle);
  private final Preferences.Lasting lasting = new Preferences.Lasting();

  private @Nullable Session session;
  private long retryMillis = FIRST_RETRY_MILLIS;
  private boolean complained;
  private boolean closed;

  Tenant(
      Placement placement,
      OutputRewriter protection,
      RelayedSwitch device,
      Class<? extends Channel> channelType) {
    guest = placement.guest();
    line = device.line;
    name = guest.name() + " at " + guest.controller() + ", for switch " + device.name;
    slice =
        new Slice(
            guest,
            line,
            placement.shim(),
            protection,
            this::toSession,
            () -> device.loopBackTo(guest));
    dialler =
        new Bootstrap()
            .group(line.loop())
            .channel(channelType)
            .option(ChannelOption.TCP_NODELAY, true)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, (int) Session.QUIET.toMillis())
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, BEHIND)
            .handler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel opened) {
                    attach(opened);
                  }
                });
  }

  CompletableFuture<Void> open() {
    return turns.take(slice::open).thenRun(this::dial);
  }

  CompletableFuture<Void> refresh(Shim shim, OutputRewriter protection) {
    return turns.take(() -> slice.refresh(shim, protection));
  }

  /** Hangs up, and removes all that the guest did to the switch. */
  CompletableFuture<Void> evict() {
    close();
    lasting.undo(line);
    return turns.take(slice::empty);
  }

  void close() {
    closed = true;
    slice.close();
    if (session != null) {
      session.end();
    }
  }

  void onEvent(Frame event) {
    slice.onEvent(event);
  }

  private void toSession(Frame event) {
    if (session != null) {
      session.onEvent(event);
    }
  }

  private void onIdle() {
    if (session != null) {
      session.proceed();
    }
  }

  private void dial() {
    // Looking a name up may block, which an event loop must not.
    CompletableFuture.supplyAsync(guest.controller()::resolve)
        .thenAcceptAsync(this::connect, line.loop());
  }

  private void connect(InetSocketAddress address) {
    if (closed) {
      return;
    }
    if (address.isUnresolved()) {
      unreachable("there is no such host");
      return;
    }
    ChannelFuture attempt = dialler.connect(address);
    attempt.addListener(
        done -> {
          if (done.isSuccess()) {
            connected(attempt.channel());
          } else {
            unreachable(String.valueOf(Throwables.getRootCause(done.cause()).getMessage()));
          }
        });
  }

  private void attach(Channel opened) {

    Preferences preferences =
        new Preferences(slice, line, lasting, guest.share().equals(Share.WHOLE));
    session = new Session(opened, name, turns, preferences);
    opened.pipeline().addLast(new FrameDecoder(), session);
  }

  private void connected(Channel opened) {
    complained = false;
    long since = System.nanoTime();
    opened
        .closeFuture()
        .addListener(
            done -> {
              // A controller that hangs up at once is not hurried.
              if (System.nanoTime() - since > TimeUnit.MILLISECONDS.toNanos(LONGEST_RETRY_MILLIS)) {
                retryMillis = FIRST_RETRY_MILLIS;
              }
              retry();
            });
  }

  private void unreachable(String reason) {
    if (!complained && !closed) {
      complained = true;
      LOG.warn("Cannot reach {}, and will keep trying: {}", name, reason.replaceAll(".*\\) ", ""));
    }
    retry();
  }

  private void retry() {
    session = null;
    if (!closed && !line.loop().isShuttingDown()) {
      line.loop().schedule(this::dial, retryMillis, TimeUnit.MILLISECONDS);
      retryMillis = Math.min(2 * retryMillis, LONGEST_RETRY_MILLIS);
    }
  }
}
