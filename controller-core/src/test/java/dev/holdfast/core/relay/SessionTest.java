package dev.holdfast.core.relay;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import io.netty.channel.embedded.EmbeddedChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class SessionTest {
  private static final Share SHARE = Share.part(1);
  private static final Frame ADD = FlowMod.add(Rule.of(2, 5, Match.ANY), 0, 0).toFrame(7);
  private static final Frame PACKET =
      new PacketIn(-1, 0, 0, SHARE.firstTable(), 0, Match.ANY.inPort(1), Bytes.EMPTY).toFrame(0);
  private static final Frame REMOVED =
      new FlowRemoved(Rule.of(SHARE.firstTable(), 1, Match.ANY), 0, 0, Duration.ZERO, 0, 0)
          .toFrame(0);

  private final EmbeddedChannel channel = new EmbeddedChannel();
  private final FakeWire wire = new FakeWire();
  private final SwitchLine line = new SwitchLine(new DatapathId(1), channel.eventLoop(), wire);
  private final Slice slice;
  private Session session;

  SessionTest() {
    Shim holding =
        new Shim() {
          @Override
          public Duration holdBack(PortId port) {
            return Duration.ofSeconds(2);
          }
        };
    Guest guest = new Guest("guest", Endpoint.parse("127.0.0.1:1"), SHARE);
    slice =
        new Slice(
            guest, line, holding, OutputRewriter.NONE, event -> session.onEvent(event), () -> {});
    session =
        new Session(
            channel,
            "guest",
            new Turns(() -> session.proceed()),
            new Preferences(slice, line, new Preferences.Lasting(), false));
    channel.freezeTime();
    channel.pipeline().addLast(session).fireChannelActive();
  }

  private void greet() {
    channel.writeInbound(Hello.ONLY_13.toFrame(0));
    assertThat(Hello.decode(received().get(0)).allows(Message.OF_13)).isTrue();
  }

  private List<Frame> received() {
    channel.runPendingTasks();
    List<Frame> frames = new ArrayList<>();
    for (ByteBuf next = channel.readOutbound(); next != null; next = channel.readOutbound()) {
      frames.add(Frame.read(next));
      next.release();
    }
    return frames;
  }

  private void pass(int seconds) {
    for (int i = 0; i < seconds; i++) {
      channel.advanceTimeBy(1, TimeUnit.SECONDS);
      channel.runPendingTasks();
    }
  }

  private void setReading(boolean reading) {
    channel.unsafe().outboundBuffer().setUserDefinedWritability(1, reading);
    channel.runPendingTasks();
  }

  private static Frame portStatus(boolean up) {
    Bytes body =
        Bytes.build(
            out ->
                out.writeByte(2)
                    .writeZero(7)
                    .writeInt(3)
                    .writeZero(32)
                    .writeInt(up ? 4 : 1)
                    .writeZero(24));
    return new Frame(Message.OF_13, MessageType.PORT_STATUS, 0, body);
  }

  @Test
  void aControllerOfNeitherVersionIsTurnedAway() {
    channel.writeInbound(new Hello(3, 0).toFrame(0));
    assertThat(received()).extracting(Frame::type).contains(MessageType.ERROR);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void anErrorGetsTheGuestsIdAndWordsBack() {
    greet();
    channel.writeInbound(ADD);
    assertThat(wire.last().xid()).isNegative();
    assertThat(FlowMod.decode(wire.last()).rule().table()).isEqualTo(SHARE.firstTable() + 2);

    line.onAnswer(new ErrorMessage(5, 1, wire.last().body()).toFrame(wire.last().xid()));

    Bytes asSent = Bytes.build(out -> ADD.writeTo(out, 7));
    assertThat(received()).containsExactly(new ErrorMessage(5, 1, asSent).toFrame(7));
  }

  @Test
  void rolesAndEventMasksNeverReachTheSwitch() {
    greet();
    Bytes slave = Bytes.fromHex("00000003000000000000000000000001");
    channel.writeInbound(
        new Frame(4, 28, 1, Bytes.copyOf(new byte[24])),
        new Frame(4, MessageType.ROLE_REQUEST, 2, slave),
        ADD);
    slice.onEvent(PACKET);
    assertThat(received())
        .extracting(Frame::type)
        .containsExactly(MessageType.ROLE_REPLY, MessageType.ERROR);
    assertThat(wire.sent).isEmpty();
  }

  @Test
  void requestsWaitWhileTheSwitchIsBehind() {
    greet();
    channel.writeInbound(Collections.nCopies(3 * SwitchLine.WINDOW, ADD).toArray());
    assertThat(wire.sent).hasSize(SwitchLine.WINDOW);
    assertThat(channel.config().isAutoRead()).isFalse();

    wire.catchUp();
    assertThat(wire.sent).hasSize(3 * SwitchLine.WINDOW);
    assertThat(channel.config().isAutoRead()).isTrue();
  }

  @Test
  void aControllerThatStopsReadingLosesPacketsButNoOtherEvent() {
    greet();
    setReading(false);
    slice.onEvent(PACKET);
    slice.onEvent(REMOVED);
    channel.writeInbound(ADD);
    assertThat(wire.sent).isEmpty();

    setReading(true);
    assertThat(received()).extracting(Frame::type).containsExactly(MessageType.FLOW_REMOVED);
    assertThat(wire.sent).hasSize(1);
  }

  @Test
  void aSilentControllerIsAskedAndThenDropped() {
    greet();
    pass(15);
    assertThat(received()).extracting(Frame::type).containsOnly(MessageType.ECHO_REQUEST);
    assertThat(channel.isOpen()).isTrue();
    pass(5);
    assertThat(channel.isOpen()).isFalse();
  }

  @Test
  void onlyAFailureThatOutlastsTheHoldIsTold() {
    greet();
    slice.onEvent(portStatus(true));
    received();
    slice.onEvent(portStatus(false));
    pass(1);
    slice.onEvent(portStatus(true));
    pass(2);
    slice.onEvent(portStatus(false));
    pass(1);
    assertThat(received()).isEmpty();
    pass(1);
    assertThat(received()).containsExactly(portStatus(false));
  }

  @Property(tries = 2000)
  void noRequestEndsTheSessionOrLeavesTheShare(
      @ForAll @IntRange(max = 31) int type, @ForAll @Size(max = 80) byte[] body) {
    SessionTest test = new SessionTest();
    test.greet();
    test.channel.writeInbound(new Frame(Message.OF_13, type, 1, Bytes.copyOf(body)));
    test.received();
    assertThat(test.channel.isOpen()).isTrue();
    assertThat(test.wire.sent)
        .filteredOn(frame -> frame.type() == MessageType.FLOW_MOD)
        .allMatch(frame -> SHARE.tables().contains(FlowMod.decode(frame).rule().table()));
  }

  @Test
  void aControllerThatNeverSaysHelloIsDropped() {
    pass(9);
    assertThat(channel.isOpen()).isTrue();
    pass(1);
    assertThat(channel.isOpen()).isFalse();
  }
}
