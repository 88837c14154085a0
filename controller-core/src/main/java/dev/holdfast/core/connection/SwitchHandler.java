package dev.holdfast.core.connection;

import com.google.common.base.Throwables;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.FrameDecoder;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import dev.holdfast.core.loop.RepeatLog;
import dev.holdfast.core.pipeline.Tables;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.CorruptedFrameException;
import io.netty.handler.ssl.NotSslRecordException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes one connection from its hello to its end, and sorts its frames. */
final class SwitchHandler extends ChannelInboundHandlerAdapter {
  static final Duration HANDSHAKE_TIMEOUT = Duration.ofSeconds(10);
  private static final Logger LOG = LoggerFactory.getLogger(SwitchHandler.class);

  private enum State {
    AWAITING_HELLO,
    HANDSHAKING,
    READY,
    DEMOTED
  }

  private final SwitchConnection connection;
  private final Connections connections;
  private State state = State.AWAITING_HELLO;

  private SwitchHandler(SwitchConnection connection, Connections connections) {
    this.connection = connection;
    this.connections = connections;
  }

  /** Adds all that an OpenFlow connection needs to the end of the channel's pipeline. */
  static void install(Channel channel, Connections connections, Duration echoInterval) {
    SwitchConnection connection = new SwitchConnection(channel, connections.overload);
    channel
        .pipeline()
        .addLast(
            new Liveness(connection, echoInterval),
            new FrameDecoder(),
            new SwitchHandler(connection, connections));
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    connection.send(Hello.ONLY_13, 0);
    ScheduledFuture<?> deadline =
        context
            .executor()
            .schedule(
                () -> {
                  if (state == State.AWAITING_HELLO || state == State.HANDSHAKING) {
                    connection.drop(
                        "it did not finish the handshake within "
                            + Durations.print(HANDSHAKE_TIMEOUT));
                  }
                },
                HANDSHAKE_TIMEOUT.toNanos(),
                TimeUnit.NANOSECONDS);
    context.channel().closeFuture().addListener(closed -> deadline.cancel(false));
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (!context.channel().isActive()) {
      return;
    }
    connection.outbox.expectFlush();
    try {
      read((Frame) message);
    } catch (MalformedMessageException e) {
      connections.skipped.increment();
      RepeatLog.warn(
          LOG,
          "Skipped an unreadable message of type "
              + ((Frame) message).type()
              + " from "
              + connection);
      LOG.debug("The unreadable message", e);
    }
  }

  private void read(Frame frame) {
    if (state == State.AWAITING_HELLO) {
      greet(frame);
    } else if (frame.version() != Message.OF_13) {
      throw new MalformedMessageException("version " + frame.version());
    } else if (frame.type() == MessageType.ECHO_REQUEST) {
      connection.send(
          new Frame(Message.OF_13, MessageType.ECHO_REPLY, frame.xid(), frame.body()), frame.xid());
    } else if (!connection.requests.accept(frame) && frame.type() != MessageType.ECHO_REPLY) {
      announce(frame);
    }
  }

  private void greet(Frame frame) {
    if (frame.type() != MessageType.HELLO) {
      connection.drop("it did not begin with an OpenFlow hello");
      return;
    }
    Hello hello = Hello.decode(frame);
    if (!hello.allows(Message.OF_13)) {
      Frame error =
          new ErrorMessage(
                  0,
                  0,
                  Bytes.copyOf(
                      "only OpenFlow 1.3 is spoken here".getBytes(StandardCharsets.US_ASCII)))
              .toFrame(0);
      connection.send(
          new Frame(Math.min(hello.version(), Message.OF_13), error.type(), 0, error.body()),
          frame.xid());
      connection.drop(
          "it speaks only OpenFlow "
              + hello.describeVersions()
              + " and Holdfast needs 1.3 (ovs-vsctl set bridge NAME protocols=OpenFlow13)");
      return;
    }
    state = State.HANDSHAKING;
    Handshake.describe(connection)
        .thenCompose(described -> connections.reserve(connection))
        .thenComposeAsync(
            reserved -> connections.shared ? Roles.slave(connection) : Roles.takeOver(connection),
            connection.channel().eventLoop())
        .whenComplete(
            (done, failure) -> {
              if (failure == null) {
                state = State.READY;
                connections.connected(connection);
              } else if (connection.channel().isActive()) {
                connection.drop(String.valueOf(Throwables.getRootCause(failure).getMessage()));
              }
            });
  }

  private void announce(Frame frame) {
    if (frame.type() == MessageType.PORT_STATUS) {
      Handshake.applyPortStatus(connection, frame);
    }
    if (state != State.READY) {
      return;
    }
    if (!connections.shared && Roles.isDemotion(frame)) {
      LOG.warn(
          "Another controller has become master of {}; leaving it alone until it reconnects",
          connection);
      state = State.DEMOTED;
      connections.disconnected(connection);
    } else if (frame.type() != MessageType.PACKET_IN || admits(frame)) {
      connections.received(connection, frame);
    }
  }

  /** Probes are never dropped here: their loss would take the links with it. */
  private boolean admits(Frame packetIn) {
    connection.pace.count();
    if (PacketIn.tableOf(packetIn) == Tables.DISCOVERY) {
      return true;
    }
    if (!connection.channel().isWritable()) {
      connections.shed.increment();
      return false;
    }
    return connection.pace.admits(packetIn);
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext context) {
    connection.outbox.flush();
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    if (context.channel().isWritable()) {
      return;
    }
    // A switch that reads nothing cannot answer this, and the request's timeout drops it.
    connection.request(Frame.empty(MessageType.ECHO_REQUEST));
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    if (state == State.READY) {
      connections.disconnected(connection);
    }
    connections.release(connection);
    connection.outbox.flush();
    connection.requests.failAll();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    List<Throwable> chain = Throwables.getCausalChain(cause);
    Throwable root = Throwables.getRootCause(cause);
    if (root instanceof NotSslRecordException) {
      connection.drop("it speaks plain TCP, and this port needs TLS (use ssl: as its controller)");
    } else if (chain.stream().anyMatch(SSLException.class::isInstance)) {
      connection.drop(
          chain.stream().anyMatch(CertificateException.class::isInstance)
              ? "its TLS certificate is not trusted: " + root.getMessage()
              : "TLS failed: " + root.getMessage());
    } else if (root instanceof IOException) {
      context.close();
    } else if (root instanceof CorruptedFrameException || root instanceof IllegalStateException) {
      connection.drop(String.valueOf(root.getMessage()));
    } else {
      RepeatLog.error(LOG, "A message from " + connection + " could not be handled", cause);
    }
  }
}
