package dev.holdfast.daemon.bench;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.core.connection.Transport;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.HdrHistogram.Histogram;

/** Loads a controller with packet-ins from emulated switches, all on one thread. */
public final class Benchmark {
  /** What was measured. Latencies are in microseconds; {@code lost} packets got no answer in a */
  public record Result(
      double answersPerSecond,
      double flowModsPerSecond,
      long lost,
      double latency50,
      double latency95,
      double latency99,
      double latencyMax) {}

  private final List<EmulatedSwitch> switches = new ArrayList<>();
  private final CompletableFuture<Void> failed = new CompletableFuture<>();

  private Benchmark() {}

  /**
   * Runs for the warm-up and then the duration.
   *
   * @throws IOException with a message for the user, if the controller is not there or hangs up
   */
  public static Result run(
      Endpoint controller, int count, int outstanding, Duration warmUp, Duration duration)
      throws IOException {
    Benchmark benchmark = new Benchmark();
    try (Transport transport = new Transport()) {
      EventLoop loop = transport.group().next();
      for (int number = 1; number <= count; number++) {
        benchmark.connect(
            new Bootstrap().group(loop).channel(transport.clientChannel()),
            controller,
            new EmulatedSwitch(number, outstanding));
      }
      benchmark.pass(warmUp);
      long started = CompletableFuture.supplyAsync(benchmark::begin, loop).join();
      benchmark.pass(duration);
      return CompletableFuture.supplyAsync(() -> benchmark.result(started), loop).join();
    } catch (IOException e) {
      throw new IOException(
          "the controller at " + controller + " cannot be measured: " + e.getMessage(), e);
    }
  }

  private void connect(Bootstrap bootstrap, Endpoint controller, EmulatedSwitch emulated)
      throws IOException {
    switches.add(emulated);
    ChannelFuture connected =
        bootstrap
            .option(ChannelOption.TCP_NODELAY, true)
            .handler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel
                        .pipeline()
                        .addLast(
                            emulated,
                            new ChannelInboundHandlerAdapter() {
                              @Override
                              public void exceptionCaught(
                                  ChannelHandlerContext context, Throwable cause) {
                                failed.completeExceptionally(cause);
                              }

                              @Override
                              public void channelInactive(ChannelHandlerContext context) {
                                failed.completeExceptionally(
                                    new IOException("it closed a connection"));
                              }
                            });
                  }
                })
            .connect(controller.resolve())
            .awaitUninterruptibly();
    if (!connected.isSuccess()) {
      throw new IOException("nothing accepts connections there", connected.cause());
    }
  }

  private void pass(Duration time) throws IOException {
    try {
      Uninterruptibles.getUninterruptibly(failed, time);
    } catch (ExecutionException e) {
      throw new IOException(Throwables.getRootCause(e).getMessage(), e);
    } catch (TimeoutException expected) {
      // Nothing has gone wrong.
    }
  }

  private long begin() {
    switches.forEach(EmulatedSwitch::measure);
    return System.nanoTime();
  }

  private Result result(long started) {
    double seconds = (System.nanoTime() - started) / 1e9;
    Histogram all = new Histogram(2);
    switches.forEach(each -> all.add(each.latencies));
    return new Result(
        all.getTotalCount() / seconds,
        switches.stream().mapToLong(each -> each.flowMods).sum() / seconds,
        Math.max(0, switches.stream().mapToLong(each -> each.lost).sum()),
        all.getValueAtPercentile(50) / 1e3,
        all.getValueAtPercentile(95) / 1e3,
        all.getValueAtPercentile(99) / 1e3,
        all.getMaxValue() / 1e3);
  }
}
