package dev.holdfast.core.connection;

import dev.holdfast.api.settings.Durations;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.timeout.IdleStateEvent;
import io.netty.handler.timeout.IdleStateHandler;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Sends an echo after each interval of silence, and drops the switch after the third. */
final class Liveness extends IdleStateHandler {
  private static final int SILENCES = 3;

  private final SwitchConnection connection;
  private final Duration interval;
  private int silences;

  Liveness(SwitchConnection connection, Duration interval) {
    super(interval.toNanos(), 0, 0, TimeUnit.NANOSECONDS);
    this.connection = connection;
    this.interval = interval;
  }

  @Override
  protected void channelIdle(ChannelHandlerContext context, IdleStateEvent event) {
    silences = event.isFirst() ? 1 : silences + 1;
    if (silences >= SILENCES) {
      connection.drop("it was silent for " + Durations.print(interval.multipliedBy(SILENCES)));
    } else {
      connection.send(Frame.empty(MessageType.ECHO_REQUEST));
    }
  }
}
