package dev.holdfast.core.connection;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Maps;
import dev.holdfast.api.flows.RefusedException;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.wire.Bytes;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.embedded.EmbeddedChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.projectfloodlight.openflow.protocol.OFControllerRole;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFPortState;
import org.projectfloodlight.openflow.protocol.OFRoleRequest;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.U64;

class SwitchHandlerTest {
  private static final Duration ECHO = Duration.ofMinutes(1);

  private final Connections connections = new Connections(new SimpleMeterRegistry());
  private final List<String> events = new ArrayList<>();

  @BeforeEach
  void listen() {
    connections.addListener(
        new SwitchListener() {
          @Override
          public void connected(SwitchConnection connection) {
            events.add("connected");
          }

          @Override
          public void received(SwitchConnection connection, Frame frame) {
            events.add("type " + frame.type());
          }

          @Override
          public void disconnected(SwitchConnection connection) {
            events.add("disconnected");
          }
        });
  }

  /** The switch's end of a connection. */
  private final class Peer {
    final EmbeddedChannel channel =
        new EmbeddedChannel(
            new ChannelInitializer<Channel>() {
              @Override
              protected void initChannel(Channel created) {
                ((EmbeddedChannel) created).freezeTime();
                SwitchHandler.install(created, connections, ECHO);
              }
            });

    void say(Message message, int xid) {
      channel.writeInbound(Bytes.build(out -> message.writeTo(out, xid)).reader());
    }

    Frame hear(int type) {
      channel.runPendingTasks();
      Frame found = null;
      for (ByteBuf written = channel.readOutbound();
          written != null;
          written = channel.readOutbound()) {
        while (written.isReadable()) {
          Frame frame = Frame.read(written);
          found = frame.type() == type ? frame : found;
        }
        written.release();
      }
      return requireNonNull(found, "no message of type " + type);
    }

    void answer(int type, OFMessage reply) {
      say(Loxi.encode(reply), hear(type).xid());
    }

    void describe() {
      say(Hello.ONLY_13, 0);
      say(portStatus(1, true), 0);
      answer(
          MessageType.FEATURES_REQUEST,
          Loxi.OF_13
              .buildFeaturesReply()
              .setDatapathId(org.projectfloodlight.openflow.types.DatapathId.of(1))
              .setNTables((short) 254)
              .build());
      answer(
          MessageType.MULTIPART_REQUEST,
          Loxi.OF_13
              .buildPortDescStatsReply()
              .setEntries(List.of(port(1, false), port(2, false)))
              .build());
    }

    long grantMastery() {
      answer(MessageType.ROLE_REQUEST, roleReply());
      Frame request = hear(MessageType.ROLE_REQUEST);
      say(Loxi.encode(roleReply()), request.xid());
      return Loxi.decode(request, OFRoleRequest.class).getGenerationId().getValue();
    }

    SwitchConnection connect() {
      describe();
      grantMastery();
      return connections.find(new DatapathId(1));
    }

    void pass(Duration time) {
      channel.advanceTimeBy(time.toNanos(), TimeUnit.NANOSECONDS);
      channel.runPendingTasks();
    }
  }

  private static OFMessage roleReply() {
    return Loxi.OF_13
        .buildRoleReply()
        .setRole(OFControllerRole.ROLE_EQUAL)
        .setGenerationId(U64.of(41))
        .build();
  }

  private static OFPortDesc port(int number, boolean down) {
    return Loxi.OF_13
        .buildPortDesc()
        .setPortNo(OFPort.of(number))
        .setState(down ? Set.of(OFPortState.LINK_DOWN) : Set.of())
        .build();
  }

  private static Frame portStatus(int number, boolean down) {
    return Loxi.encode(
        Loxi.OF_13
            .buildPortStatus()
            .setReason(OFPortReason.MODIFY)
            .setDesc(port(number, down))
            .build());
  }

  private static Frame part(boolean more) {
    return new Frame(
        4,
        MessageType.MULTIPART_REPLY,
        0,
        Bytes.fromHex(more ? "0001000100000000" : "0001000000000000"));
  }

  @Test
  void keepsTheNewestWordOnEachPortAndTakesTheNextGeneration() {
    Peer peer = new Peer();
    peer.describe();
    peer.say(portStatus(2, true), 0);
    assertThat(peer.grantMastery()).isEqualTo(42);
    assertThat(events).containsExactly("connected");
    assertThat(Maps.transformValues(connections.all().get(0).ports(), PortDescription::up))
        .isEqualTo(Map.of(1, true, 2, false));
  }

  @Test
  void refusesAnOlderVersionInThatVersion() {
    Peer peer = new Peer();
    peer.say(new Hello(1, 0), 0);
    assertThat(peer.hear(MessageType.ERROR).version()).isEqualTo(1);
    assertThat(peer.channel.isOpen()).isFalse();
  }

  @Test
  void dropsAHandshakeThatNeverEnds() {
    Peer peer = new Peer();
    peer.describe();
    peer.pass(SwitchHandler.HANDSHAKE_TIMEOUT);
    assertThat(peer.channel.isOpen()).isFalse();
    assertThat(new Peer().connect()).isNotNull();
  }

  @Test
  void asksASilentSwitchTwiceAndThenDropsIt() {
    Peer peer = new Peer();
    peer.connect();
    peer.pass(ECHO);
    peer.say(Frame.empty(MessageType.ECHO_REPLY), peer.hear(MessageType.ECHO_REQUEST).xid());
    peer.pass(ECHO);
    peer.pass(ECHO);
    assertThat(peer.channel.isOpen()).isTrue();
    peer.pass(ECHO);
    assertThat(events).containsExactly("connected", "disconnected");
  }

  @Test
  void joinsThePartsOfInterleavedReplies() {
    Peer peer = new Peer();
    SwitchConnection connection = peer.connect();
    CompletableFuture<List<Frame>> first = connection.request(Multipart.portStats());
    int firstXid = peer.hear(MessageType.MULTIPART_REQUEST).xid();
    CompletableFuture<List<Frame>> second = connection.request(Multipart.portStats());
    peer.say(part(true), firstXid);
    peer.say(new ErrorMessage(1, 10, Bytes.EMPTY), peer.hear(MessageType.MULTIPART_REQUEST).xid());
    assertThat(first).isNotDone();
    peer.say(part(false), firstXid);
    assertThat(first.getNow(List.of())).hasSize(2);
    assertThatThrownBy(() -> second.getNow(List.of())).hasCauseInstanceOf(RefusedException.class);
  }

  @Test
  void dropsASwitchWhoseReplyNeverEnds() {
    Peer peer = new Peer();
    CompletableFuture<List<Frame>> reply = peer.connect().request(Multipart.portStats());
    peer.say(part(true), peer.hear(MessageType.MULTIPART_REQUEST).xid());
    peer.pass(Requests.TIMEOUT);
    assertThat(reply).isCompletedExceptionally();
    assertThat(peer.channel.isOpen()).isFalse();
  }

  @Test
  void boundsTheMemoryOfAReply() {
    Peer peer = new Peer();
    peer.connect().request(Multipart.portStats());
    int xid = peer.hear(MessageType.MULTIPART_REQUEST).xid();
    Frame large =
        new Frame(
            4,
            MessageType.MULTIPART_REPLY,
            0,
            Bytes.build(out -> out.writeInt(0x10001).writeZero(60_000)));
    for (int i = 0; i <= Requests.MAX_REPLY_BYTES / 60_000 && peer.channel.isOpen(); i++) {
      peer.say(large, xid);
    }
    assertThat(peer.channel.isOpen()).isFalse();
  }

  @Test
  void saysWhichMessageOfABatchWasRefused() {
    Peer peer = new Peer();
    CompletableFuture<Map<Integer, ErrorMessage>> errors =
        peer.connect().commit(List.of(GroupMod.delete(1), GroupMod.delete(2), GroupMod.delete(3)));
    int barrier = peer.hear(MessageType.BARRIER_REQUEST).xid();
    peer.say(new ErrorMessage(5, 1, Bytes.EMPTY), barrier - 2);
    peer.say(Frame.empty(MessageType.BARRIER_REPLY), barrier);
    assertThat(errors.getNow(Map.of())).containsOnlyKeys(1);
  }

  @Test
  void shedsPacketsButNotPortStatusWhileTheSwitchIsBehind() {
    Peer peer = new Peer();
    SwitchConnection connection = peer.connect();
    peer.channel.unsafe().outboundBuffer().setUserDefinedWritability(1, false);
    peer.say(Frame.empty(MessageType.PACKET_IN), 0);
    peer.say(portStatus(1, true), 0);
    assertThat(connection.send(Frame.empty(MessageType.PACKET_OUT))).isFalse();
    assertThat(events).containsExactly("connected", "type 12");
    peer.pass(Requests.TIMEOUT);
    assertThat(peer.channel.isOpen()).isFalse();
  }

  @Test
  void survivesWhatItCannotReadAndADemotion() {
    Peer peer = new Peer();
    peer.connect();
    peer.say(Frame.empty(MessageType.PORT_STATUS), 0);
    peer.say(
        new Frame(
            4, MessageType.EXPERIMENTER, 0, Bytes.fromHex("4f4e4600" + "00000777" + "00000003")),
        0);
    assertThat(peer.channel.isOpen()).isTrue();
    assertThat(connections.skipped.count()).isEqualTo(1);
    assertThat(events).containsExactly("connected", "disconnected");
  }

  @Test
  void refusesASecondSwitchWithTheSameIdWhileTheFirstAnswers() {
    Peer first = new Peer();
    first.connect();
    Peer second = new Peer();
    second.describe();
    first.say(Frame.empty(MessageType.ECHO_REPLY), first.hear(MessageType.ECHO_REQUEST).xid());
    second.channel.runPendingTasks();
    assertThat(second.channel.isOpen()).isFalse();
    assertThat(events).containsExactly("connected");
  }

  @Test
  void portsAreRationedOnlyWhileAnEchoIsLateAndProbesNever() {
    Duration delay = Duration.ofMillis(100);
    connections.overload.configure(
        new OpenFlowSettings(Endpoint.parse("127.0.0.1:0"), Optional.empty(), ECHO, delay, 1));
    Peer peer = new Peer();
    peer.connect();
    assertThat(handled(peer, 9, 1, 600)).isEqualTo(600);
    int late = peer.hear(MessageType.ECHO_REQUEST).xid();
    peer.pass(delay);
    assertThat(handled(peer, 9, 1, 10)).isOne();
    assertThat(handled(peer, 9, 2, 1)).isOne();
    assertThat(handled(peer, 0, 1, 10)).isEqualTo(10);
    peer.say(Frame.empty(MessageType.ECHO_REPLY), late);
    assertThat(handled(peer, 9, 1, 10)).isZero();
    peer.say(Frame.empty(MessageType.ECHO_REPLY), peer.hear(MessageType.ECHO_REQUEST).xid());
    assertThat(handled(peer, 9, 1, 10)).isEqualTo(10);
  }

  private int handled(Peer peer, int table, int port, int packets) {
    events.clear();
    for (int i = 0; i < packets; i++) {
      peer.say(new PacketIn(-1, 0, 0, table, 0, Match.ANY.inPort(port), Bytes.EMPTY), 0);
    }
    return events.size();
  }
}
