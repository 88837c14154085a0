package dev.holdfast.cluster.mastership;

import static java.util.Objects.requireNonNull;

import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.connection.SwitchConnection;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The switch's end of the leader's connection to it. What it does not answer goes to the master.
 */
final class Tunnel extends SimpleChannelInboundHandler<Frame> {
  private static final int XID_MASK = SwitchConnection.FIRST_FREE_XID - 1;

  /** Roles are the master's business, so to the core this is a switch without them. */
  private static final ErrorMessage NO_ROLES = new ErrorMessage(1, 1, Bytes.EMPTY);

  private final DatapathId id;
  private final Mesh mesh;

  /** Keeps late replies to an earlier tunnel from passing for replies to this one. */
  private final int xidOffset = ThreadLocalRandom.current().nextInt();

  private final List<Frame> held = new ArrayList<>();
  private @Nullable String master;
  private @Nullable Channel channel;
  private volatile boolean greeted;
  private boolean shut;

  Tunnel(DatapathId id, String master, Mesh mesh) {
    this.id = id;
    this.master = master;
    this.mesh = mesh;
  }

  synchronized void attach(Channel connecting) {
    channel = connecting;
  }

  synchronized boolean leadsThrough(String member) {
    return member.equals(master) && requireNonNull(channel).isOpen();
  }

  synchronized void redirect(@Nullable String member) {
    master = member;
    List<Frame> waiting = List.copyOf(held);
    held.clear();
    waiting.forEach(this::toSwitch);
  }

  synchronized void shut() {
    shut = true;
    requireNonNull(channel).close();
  }

  synchronized void fromSwitch(Frame frame) {
    if (greeted) {
      write(
          requireNonNull(channel),
          frame,
          frame.xid() >= SwitchConnection.FIRST_FREE_XID
              ? (frame.xid() - xidOffset) & XID_MASK
              : 0);
    }
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, Frame frame) {
    switch (frame.type()) {
      case MessageType.HELLO -> {
        write(context.channel(), Hello.ONLY_13, 0);
        greeted = true;
      }
      case MessageType.ECHO_REQUEST ->
          write(context.channel(), Frame.empty(MessageType.ECHO_REPLY), frame.xid());
      case MessageType.ROLE_REQUEST -> write(context.channel(), NO_ROLES, frame.xid());
      default -> toSwitch(frame);
    }
  }

  private synchronized void toSwitch(Frame frame) {
    if (master == null) {
      held.add(frame);
    } else if (!shut) {
      int xid = SwitchConnection.FIRST_FREE_XID | ((frame.xid() + xidOffset) & XID_MASK);
      mesh.tell(master, Kind.TO_SWITCH, Attachments.envelope(id, frame.toFrame(xid)));
    }
  }

  private static void write(Channel to, Message message, int xid) {
    ByteBuf out = Unpooled.buffer();
    message.writeTo(out, xid);
    // A local channel delivers at once, and the core cannot flush from inside its own flush.
    to.eventLoop().execute(() -> to.writeAndFlush(out));
  }
}
