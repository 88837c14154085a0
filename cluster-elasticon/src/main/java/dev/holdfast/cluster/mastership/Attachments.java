package dev.holdfast.cluster.mastership;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.cluster.roster.Roster;
import dev.holdfast.cluster.roster.Status;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.core.apps.AppHost;
import dev.holdfast.core.connection.Connections;
import dev.holdfast.core.connection.Roles;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.connection.SwitchListener;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.network.SwitchEvents;
import io.netty.buffer.ByteBuf;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * The switches connected to this member: where their messages go, and where messages for them go.
 */
public final class Attachments implements SwitchListener, Attachment.Surroundings {
  /** A packet-out follows a switch that has just moved, but not for ever. */
  private static final int MAX_HOPS = 3;

  private final Mesh mesh;
  private final Roster roster;
  private final Connections mastered;
  private final AppHost apps;
  private final Map<DatapathId, Attachment> attachments = new ConcurrentHashMap<>();

  public Attachments(Mesh mesh, Roster roster, Connections mastered, AppHost apps) {
    this.mesh = mesh;
    this.roster = roster;
    this.mastered = mastered;
    this.apps = apps;
    mastered.routeOthersTo((id, message) -> route(id, message, 0));
    mesh.onMessage(
        Kind.PACKET_OUT,
        (from, body) -> {
          int hops = body.readByte();
          route(Wire.readSwitch(body), Frame.read(body), hops);
        });
    mesh.onMessage(
        Kind.EXPIRY,
        (from, body) ->
            apps.ruleRemoved(Wire.readSwitch(body), FlowRemoved.decode(Frame.read(body))));
    mesh.onMessage(
        Kind.PACKET_IN,
        (from, body) -> apps.packetArrived(Wire.readSwitch(body), Frame.read(body)));
    mesh.onMessage(
        Kind.TO_SWITCH,
        (from, body) -> {
          roster.checkLeader(from);
          SwitchConnection connection = get(Wire.readSwitch(body)).connection;
          Frame frame = Frame.read(body);
          connection.send(frame, frame.xid());
        });
  }

  /** Returns each switch's packet-ins since the last call. */
  public Map<DatapathId, Long> takePacketCounts() {
    return Map.copyOf(
        Maps.transformValues(attachments, attachment -> attachment.packets.sumThenReset()));
  }

  Attachment get(DatapathId id) {
    Attachment attachment = attachments.get(id);
    if (attachment == null) {
      throw new IllegalStateException("switch " + id + " is not connected to " + mesh.self());
    }
    return attachment;
  }

  @Override
  public void connected(SwitchConnection connection) {
    Attachment attachment = new Attachment(connection, this);
    attachments.put(connection.id(), attachment);
    attachment.refresh();
  }

  @Override
  public void disconnected(SwitchConnection connection) {
    requireNonNull(attachments.remove(connection.id())).demoted();
    mesh.execute(() -> roster.setSeat(connection.id(), null));
  }

  @Override
  public void received(SwitchConnection connection, Frame frame) {
    int type = frame.type();
    if (type == MessageType.PACKET_IN
        || type == MessageType.PORT_STATUS
        || type == MessageType.FLOW_REMOVED) {
      get(connection.id()).event(frame);
    } else if (Roles.isDemotion(frame)) {
      get(connection.id()).demoted();
    } else if (frame.xid() >= SwitchConnection.FIRST_FREE_XID) {
      roster
          .leader()
          .ifPresent(
              leader -> mesh.tell(leader, Kind.FROM_SWITCH, envelope(connection.id(), frame)));
    } else if (mastered.find(connection.id()) != null) {
      mastered.received(connection, frame);
    }
  }

  @Override
  public void event(SwitchConnection connection, Frame frame) {
    DatapathId id = connection.id();
    if (frame.type() == MessageType.PORT_STATUS) {
      roster.leader().ifPresent(leader -> mesh.tell(leader, Kind.FROM_SWITCH, envelope(id, frame)));
    } else if (frame.type() == MessageType.FLOW_REMOVED) {
      // The app that sent the rule may run on any member.
      if (Owner.isUntracked(FlowRemoved.decode(frame).cookie())) {
        mesh.peers().forEach(peer -> mesh.tell(peer, Kind.EXPIRY, envelope(id, frame)));
      }
    } else if (SwitchEvents.isForCore(frame)) {
      roster
          .leader()
          .ifPresent(leader -> mesh.offer(leader, Kind.FROM_SWITCH, envelope(id, frame)));
    }
    mastered.received(connection, frame);
    // The leader's instance must hear everything, and any member may be the next to lead.
    // This comes last, so that a packet-in that cannot be read goes no further.
    if (frame.type() == MessageType.PACKET_IN && apps.hasOnePlanner(PacketIn.tableOf(frame))) {
      mesh.peers().forEach(peer -> mesh.offer(peer, Kind.PACKET_IN, envelope(id, frame)));
    }
  }

  @Override
  public void activated(SwitchConnection connection) {
    mastered.connected(connection);
  }

  @Override
  public void deactivated(SwitchConnection connection) {
    mastered.disconnected(connection);
  }

  @Override
  public void seatChanged(DatapathId id, Status.Seat seat) {
    mesh.execute(() -> roster.setSeat(id, seat));
  }

  private void route(DatapathId id, Message message, int hops) {
    Attachment attachment = attachments.get(id);
    if (attachment != null && attachment.canSend()) {
      attachment.connection.send(message);
      return;
    }
    String master = roster.routeTo(id);
    String next =
        attachment != null && (master == null || master.equals(mesh.self()))
            ? attachment.successor()
            : master;

    if (next != null && hops < MAX_HOPS) {
      mesh.offer(
          next,
          Kind.PACKET_OUT,
          out -> message.writeTo(Wire.writeSwitch(out.writeByte(hops + 1), id), 0));
    }
  }

  static Consumer<ByteBuf> envelope(DatapathId id, Frame frame) {
    return out -> frame.writeTo(Wire.writeSwitch(out, id), frame.xid());
  }
}
