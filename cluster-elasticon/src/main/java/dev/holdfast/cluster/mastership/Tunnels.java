package dev.holdfast.cluster.mastership;

import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.FrameDecoder;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.connection.OpenFlowServer;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.local.LocalAddress;
import io.netty.channel.local.LocalChannel;
import io.netty.channel.local.LocalIoHandler;
import io.netty.channel.local.LocalServerChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The leader's way to each switch. The core gets what looks like a connection from the switch, so
 * it discovers and reconciles just as it does alone. Mesh thread only.
 */
public final class Tunnels implements AutoCloseable {
  /** The master watches the real connection. */
  private static final Duration NO_ECHOES = Duration.ofDays(1);

  private final Mesh mesh;
  private final EventLoopGroup group =
      new MultiThreadIoEventLoopGroup(
          1, new DefaultThreadFactory("tunnels", true), LocalIoHandler.newFactory());
  private final LocalAddress core = new LocalAddress("core-" + UUID.randomUUID());
  private final Map<DatapathId, Tunnel> tunnels = new HashMap<>();

  public Tunnels(Mesh mesh, Connections planned) {
    this.mesh = mesh;
    new ServerBootstrap()
        .group(group)
        .channel(LocalServerChannel.class)
        .childOption(
            ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(512 << 10, 2 << 20))
        .childHandler(
            new ChannelInitializer<Channel>() {
              @Override
              protected void initChannel(Channel channel) {
                OpenFlowServer.serve(channel, planned, NO_ECHOES);
              }
            })
        .bind(core)
        .syncUninterruptibly();
    mesh.onMessage(
        Kind.FROM_SWITCH,
        (from, body) -> {
          Tunnel tunnel = tunnels.get(Wire.readSwitch(body));
          if (tunnel != null) {
            tunnel.fromSwitch(Frame.read(body));
          }
        });
  }

  /** Makes sure that the switch has a tunnel through that master. */
  void open(DatapathId id, String master) {
    Tunnel existing = tunnels.get(id);
    if (existing != null && existing.leadsThrough(master)) {
      return;
    }
    close(id);
    Tunnel tunnel = new Tunnel(id, master, mesh);
    tunnels.put(id, tunnel);
    tunnel.attach(
        new Bootstrap()
            .group(group)
            .channel(LocalChannel.class)
            .handler(
                new ChannelInitializer<Channel>() {
                  @Override
                  protected void initChannel(Channel channel) {
                    channel.pipeline().addLast(new FrameDecoder(), tunnel);
                  }
                })
            .connect(core)
            .channel());
  }

  /** Holds the core's messages back, or with a master sends them there, those held first. */
  void redirect(DatapathId id, @Nullable String master) {
    Optional.ofNullable(tunnels.get(id)).ifPresent(tunnel -> tunnel.redirect(master));
  }

  /** Requests under way are lost, so the core must start afresh; its audit then catches up. */
  void close(DatapathId id) {
    Optional.ofNullable(tunnels.remove(id)).ifPresent(Tunnel::shut);
  }

  Set<DatapathId> switches() {
    return Set.copyOf(tunnels.keySet());
  }

  @Override
  public void close() {
    group.shutdownGracefully(0, 1, TimeUnit.SECONDS);
  }
}
