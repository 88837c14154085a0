package dev.holdfast.core.connection;

import dev.holdfast.api.settings.Endpoint;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.ssl.SslContext;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Accepts switches' connections. */
public final class OpenFlowServer {
  private static final Logger LOG = LoggerFactory.getLogger(OpenFlowServer.class);
  private static final WriteBufferWaterMark BEHIND = new WriteBufferWaterMark(512 << 10, 2 << 20);

  private OpenFlowServer() {}

  /** Treats a channel that is not yet active as a connection from a switch. */
  public static void serve(Channel channel, Connections connections, Duration echoInterval) {
    SwitchHandler.install(channel, connections, echoInterval);
  }

  /**
   * Listens until the transport closes, and returns the address.
   *
   * @throws IOException with a message for the operator, if the address or the TLS files are no use
   */
  public static Endpoint listen(
      OpenFlowSettings settings, Transport transport, Connections connections) throws IOException {
    connections.addListener(
        new SwitchListener() {
          @Override
          public void connected(SwitchConnection connection) {
            LOG.info("Switch {} ({}) connected", connection.name(), connection.id());
          }

          @Override
          public void disconnected(SwitchConnection connection) {
            LOG.info("Switch {} disconnected", connection.name());
          }
        });
    connections.overload.configure(settings);
    SslContext tls = settings.tls().isPresent() ? TlsFiles.load(settings.tls().get()) : null;
    InetSocketAddress address = settings.listen().resolve();
    String failure = "cannot listen for switches on " + settings.listen() + ": ";
    if (address.isUnresolved()) {
      throw new IOException(failure + "there is no such host");
    }
    ChannelFuture bound =
        new ServerBootstrap()
            .group(transport.group())
            .channel(transport.serverChannel())
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childOption(ChannelOption.WRITE_BUFFER_WATER_MARK, BEHIND)
            .childHandler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    if (tls != null) {
                      channel.pipeline().addLast(tls.newHandler(channel.alloc()));
                    }
                    SwitchHandler.install(channel, connections, settings.echoInterval());
                  }
                })
            .bind(address)
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      // The native transport puts the name of the system call before the cause.
      throw new IOException(
          failure + String.valueOf(bound.cause().getMessage()).replaceAll(".*: ", ""),
          bound.cause());
    }
    Endpoint listening =
        new Endpoint(
            settings.listen().host(),
            ((InetSocketAddress) bound.channel().localAddress()).getPort());
    LOG.info("Listening for switches on {}{}", listening, tls == null ? "" : " (TLS)");
    transport.group().execute(Handshake::rehearsePortStatus);
    return listening;
  }
}
