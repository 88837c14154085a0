package dev.holdfast.cluster.mesh;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.RepeatLog;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.SingleThreadEventExecutor;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A TCP connection to every other member, and the one thread on which the cluster's logic runs.
 *
 * <p>Any thread may send. Messages to one member, itself included, arrive in the order of the calls
 * or not at all. Handlers run, and replies complete, on the mesh thread.
 */
public final class Mesh implements Executor, AutoCloseable {
  public static final Duration TICK = Duration.ofMillis(100);

  private static final Logger LOG = LoggerFactory.getLogger(Mesh.class);
  private static final int MAX_STRANGERS = 64;

  /** Answers one kind of call. */
  public interface Handler {
    CompletableFuture<Bytes> handle(String from, ByteBuf body);
  }

  /** Hears of members that connect and go. */
  public interface Presence {
    void joined(String member);

    void left(String member);
  }

  private final ClusterSettings settings;
  private final EventLoop loop =
      new MultiThreadIoEventLoopGroup(
              1, new DefaultThreadFactory("cluster", true), NioIoHandler.newFactory())
          .next();
  private final Map<Kind, Handler> handlers = new EnumMap<>(Kind.class);
  private final Set<Peer> open = new HashSet<>();
  private final Map<String, Peer> peers = new ConcurrentHashMap<>();
  private final Set<String> dialled = new HashSet<>();
  private @Nullable Presence presence;

  public Mesh(ClusterSettings settings) {
    this.settings = settings;
  }

  /** Words a failure for an operator. */
  public static String reason(Throwable failure) {
    Throwable root = Throwables.getRootCause(failure);
    return root instanceof TimeoutException
        ? "no answer came in time"
        : String.valueOf(root.getMessage());
  }

  public String self() {
    return settings.name();
  }

  /** Sets a handler. All must be set before {@link #start}. */
  public void onCall(Kind kind, Handler handler) {
    handlers.put(kind, handler);
  }

  public void onMessage(Kind kind, BiConsumer<String, ByteBuf> handler) {
    CompletableFuture<Bytes> nothing = CompletableFuture.completedFuture(Bytes.EMPTY);
    onCall(
        kind,
        (from, body) -> {
          handler.accept(from, body);
          return nothing;
        });
  }

  /** Listens on this member's address, and keeps dialling the members whose names come later. */
  public void start(Presence listener) throws IOException {
    presence = listener;
    Endpoint address = settings.member(self()).address();
    ChannelFuture bound =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .option(ChannelOption.SO_REUSEADDR, true)
            .childOption(ChannelOption.TCP_NODELAY, true)
            .childHandler(initializer())
            .bind(address.resolve())
            .awaitUninterruptibly();
    if (!bound.isSuccess()) {
      throw new IOException(
          "cannot listen for the cluster on " + address + ": " + reason(bound.cause()),
          bound.cause());
    }
    every(TICK, this::tick);
  }

  public void tell(String member, Kind kind, Consumer<ByteBuf> body) {
    Bytes bytes = Bytes.build(body);
    execute(
        () -> {
          Peer peer = peers.get(member);
          if (peer != null) {
            peer.send(kind, 0, bytes);
          } else if (member.equals(self())) {
            dispatch(member, kind, bytes.reader());
          }
        });
  }

  /** Like {@link #tell}, for what may be dropped when the member or this thread is behind. */
  public void offer(String member, Kind kind, Consumer<ByteBuf> body) {
    Peer peer = peers.get(member);
    boolean room = ((SingleThreadEventExecutor) loop).pendingTasks() < 16_384;
    if (room && (peer == null || peer.channel.bytesBeforeWritable() < 4 << 20)) {
      tell(member, kind, body);
    }
  }

  /** Calls a member. The future fails if it refuses or goes. */
  public CompletableFuture<ByteBuf> call(String member, Kind kind, Consumer<ByteBuf> body) {
    Bytes bytes = Bytes.build(body);
    CompletableFuture<ByteBuf> reply = new CompletableFuture<>();
    execute(
        () -> {
          Peer peer = peers.get(member);
          if (peer != null) {
            peer.call(kind, bytes, reply);
          } else if (member.equals(self())) {
            Futures.forward(
                Futures.on(this, dispatch(member, kind, bytes.reader())).thenApply(Bytes::reader),
                reply);
          } else {
            reply.completeExceptionally(new IOException(member + " is not running"));
          }
        });
    return reply;
  }

  /** Like {@link #call}, and also fails when the time is up. */
  public CompletableFuture<ByteBuf> call(
      String member, Kind kind, Duration patience, Consumer<ByteBuf> body) {
    return Futures.on(
        this, call(member, kind, body).orTimeout(patience.toNanos(), TimeUnit.NANOSECONDS));
  }

  /** Returns the other members that are connected. */
  public Set<String> peers() {
    return Set.copyOf(peers.keySet());
  }

  public void every(Duration period, Runnable task) {
    loop.scheduleWithFixedDelay(guarded(task), 0, period.toNanos(), TimeUnit.NANOSECONDS);
  }

  @Override
  public void execute(Runnable task) {
    if (!loop.isShuttingDown()) {
      loop.execute(guarded(task));
    }
  }

  @Override
  public void close() {
    loop.parent()
        .shutdownGracefully(0, 1, TimeUnit.SECONDS)
        .awaitUninterruptibly(2, TimeUnit.SECONDS);
  }

  private static Runnable guarded(Runnable task) {
    return () -> {
      try {
        task.run();
      } catch (RuntimeException e) {
        RepeatLog.error(LOG, "A cluster task failed", e);
      }
    };
  }

  private void tick() {
    List.copyOf(open).forEach(peer -> peer.tick((int) settings.failureTimeout().dividedBy(TICK)));
    settings
        .members()
        .forEach(
            (name, member) -> {
              if (name.compareTo(self()) > 0 && dialled.add(name)) {
                new Bootstrap()
                    .group(loop)
                    .channel(NioSocketChannel.class)
                    .option(ChannelOption.TCP_NODELAY, true)
                    .option(
                        ChannelOption.CONNECT_TIMEOUT_MILLIS,
                        (int) settings.failureTimeout().toMillis())
                    .handler(initializer())
                    .connect(
                        member.address().resolve(),
                        new InetSocketAddress(settings.member(self()).address().host(), 0))
                    .channel()
                    .closeFuture()
                    .addListener(closed -> dialled.remove(name));
              }
            });
  }

  private ChannelInitializer<Channel> initializer() {
    return new ChannelInitializer<>() {
      @Override
      protected void initChannel(Channel channel) {
        new Peer(Mesh.this, channel).install();
      }
    };
  }

  /** Returns the list of members, which all must agree on for a majority to mean anything. */
  String roll() {
    return settings.members().keySet().stream()
        .map(name -> settings.votes(name) ? name : name + " (spare)")
        .collect(Collectors.joining(", "));
  }

  boolean opened(Peer peer) {
    if (settings.members().keySet().stream().noneMatch(name -> isAt(name, peer))) {
      peer.close("no member has that address");
    } else if (open.size() - peers.size() >= MAX_STRANGERS) {
      peer.close("too many connections have yet to say who they are");
    } else {
      open.add(peer);
    }
    return open.contains(peer);
  }

  void greeted(Peer peer, String name, String theirRoll) {
    checkState(
        theirRoll.equals(roll()),
        "it lists the members %s, and this member lists %s",
        theirRoll,
        roll());
    checkState(
        settings.members().containsKey(name) && !name.equals(self()) && isAt(name, peer),
        "it calls itself %s, which is another's name",
        name);
    checkState(!peers.containsKey(name), "%s is connected already", name);
    peer.name = name;
    peers.put(name, peer);
    requireNonNull(presence).joined(name);
  }

  private boolean isAt(String name, Peer peer) {
    return peer.channel.remoteAddress() instanceof InetSocketAddress remote
        && settings.member(name).address().resolve().getAddress().equals(remote.getAddress());
  }

  void closed(Peer peer) {
    open.remove(peer);
    String name = peer.name;
    if (name != null && peers.remove(name, peer) && !loop.isShuttingDown()) {
      requireNonNull(presence).left(name);
    }
  }

  CompletableFuture<Bytes> dispatch(String from, Kind kind, ByteBuf body) {
    try {
      return requireNonNull(handlers.get(kind), "an unknown message").handle(from, body);
    } catch (IllegalArgumentException | IllegalStateException refusal) {
      return CompletableFuture.failedFuture(refusal);
    }
  }
}
