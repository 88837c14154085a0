package dev.holdfast.daemon.bench;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.core.connection.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

/** The connections from emulated switches to a controller, and the one thread that runs them. */
final class Rig implements AutoCloseable {
  /** A benchmark's course. */
  interface Procedure<T> {
    T run(Rig rig) throws IOException;
  }

  private final Endpoint controller;
  private final Transport transport = new Transport();
  private final EventLoop loop = transport.group().next();
  private final CompletableFuture<Void> failed = new CompletableFuture<>();

  private Rig(Endpoint controller) {
    this.controller = controller;
  }

  /** Throws with a message for the user, if the controller is not there or hangs up. */
  static <T> T use(Endpoint controller, Procedure<T> procedure) throws IOException {
    try (Rig rig = new Rig(controller)) {
      return procedure.run(rig);
    } catch (IOException e) {
      throw new IOException(
          "the controller at " + controller + " cannot be measured: " + e.getMessage(), e);
    }
  }

  void connect(ChannelHandler... emulation) throws IOException {
    ChannelFuture connected =
        new Bootstrap()
            .group(loop)
            .channel(transport.clientChannel())
            .option(ChannelOption.TCP_NODELAY, true)
            .handler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel.pipeline().addLast(emulation).addLast(new Sentry());
                  }
                })
            .connect(controller.resolve())
            .awaitUninterruptibly();
    if (!connected.isSuccess()) {
      throw new IOException("nothing accepts connections there", connected.cause());
    }
  }

  /** Lets the switches run for a time. */
  void pass(Duration time) throws IOException {
    try {
      Uninterruptibles.getUninterruptibly(failed, time);
    } catch (ExecutionException e) {
      throw new IOException(Throwables.getRootCause(e).getMessage(), e);
    } catch (TimeoutException expected) {
      // Nothing has gone wrong.
    }
  }

  /** Runs a task on the switches' thread, and waits for it. */
  <T> T ask(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, loop).join();
  }

  @Override
  public void close() {
    transport.close();
  }

  private final class Sentry extends ChannelInboundHandlerAdapter {
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
      failed.completeExceptionally(cause);
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
      failed.completeExceptionally(new IOException("it closed a connection"));
    }
  }
}
