package dev.holdfast.daemon.bench;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.collect.Lists;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Hello;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.projectfloodlight.openflow.protocol.OFControllerRole;
import org.projectfloodlight.openflow.protocol.OFPortDesc;
import org.projectfloodlight.openflow.protocol.OFPortReason;
import org.projectfloodlight.openflow.protocol.OFPortState;
import org.projectfloodlight.openflow.protocol.OFRoleRequest;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.U64;

/** What an emulated switch answers to a controller's requests. */
final class Replies {
  private static final int DESCRIPTION_LENGTH = 1056;
  private static final int PORT_COUNTERS = 4;
  private static final int PORT_COUNTERS_LENGTH = 108;
  private static final int RULES_PER_PART = 100;

  private final long datapathId;
  private final int ports;
  private final FlowTables tables;
  private OFControllerRole role = OFControllerRole.ROLE_EQUAL;
  private U64 generation = U64.ZERO;

  Replies(long datapathId, int ports, FlowTables tables) {
    this.datapathId = datapathId;
    this.ports = ports;
    this.tables = tables;
  }

  boolean isSlave() {
    return role == OFControllerRole.ROLE_SLAVE;
  }

  static Frame carrierLost(int port) {
    return Loxi.encode(
        Loxi.OF_13
            .buildPortStatus()
            .setReason(OFPortReason.MODIFY)
            .setDesc(describe(port).setState(Set.of(OFPortState.LINK_DOWN)).build())
            .build());
  }

  private static OFPortDesc.Builder describe(int port) {
    return Loxi.OF_13.buildPortDesc().setPortNo(OFPort.of(port)).setName("eth" + port);
  }

  List<Frame> to(Frame request) {
    if (request.type() == MessageType.HELLO) {
      checkState(Hello.decode(request).allows(Message.OF_13), "it does not speak OpenFlow 1.3");
    }
    return switch (request.type()) {
      case MessageType.ECHO_REQUEST -> List.of(reply(request, request.body()));
      case MessageType.BARRIER_REQUEST -> List.of(reply(request, Bytes.EMPTY));
      case MessageType.GET_CONFIG_REQUEST -> List.of(reply(request, Bytes.fromHex("0000ffff")));
      case MessageType.FEATURES_REQUEST ->
          List.of(
              reply(
                  request,
                  Bytes.build(
                      out -> out.writeLong(datapathId).writeInt(0).writeByte(254).writeZero(11))));
      case MessageType.ROLE_REQUEST ->
          List.of(changeRole(Loxi.decode(request, OFRoleRequest.class)));
      case MessageType.MULTIPART_REQUEST -> multipart(request);
      default -> List.of();
    };
  }

  private Frame changeRole(OFRoleRequest request) {
    if (request.getRole() != OFControllerRole.ROLE_NOCHANGE) {
      role = request.getRole();
    }
    if (request.getRole() == OFControllerRole.ROLE_MASTER) {
      generation = request.getGenerationId();
    }
    return Loxi.encode(
        Loxi.OF_13.buildRoleReply().setRole(role).setGenerationId(generation).build());
  }

  private List<Frame> multipart(Frame request) {
    int kind = request.body().u16(0);
    if (kind == Multipart.PORT_DESCRIPTION) {
      return List.of(
          Loxi.encode(
              Loxi.OF_13
                  .buildPortDescStatsReply()
                  .setEntries(
                      IntStream.rangeClosed(1, ports)
                          .mapToObj(port -> describe(port).build())
                          .toList())
                  .build()));
    }
    List<Frame> parts = new ArrayList<>();
    if (kind == Multipart.FLOW) {
      Lists.partition(tables.rules(), RULES_PER_PART)
          .forEach(
              rules ->
                  parts.add(
                      reply(
                          request,
                          Bytes.build(
                              out -> {
                                out.writeShort(kind).writeShort(1).writeZero(4);
                                rules.forEach(rule -> rule.writeTo(out));
                              }))));
    }
    parts.add(reply(request, Bytes.build(out -> writeLastPart(out, kind))));
    return parts;
  }

  private void writeLastPart(ByteBuf out, int kind) {
    out.writeShort(kind).writeZero(6);
    if (kind == Multipart.DESCRIPTION) {
      out.writeZero(DESCRIPTION_LENGTH);
    } else if (kind == PORT_COUNTERS) {
      IntStream.rangeClosed(1, ports)
          .forEach(port -> out.writeInt(port).writeZero(PORT_COUNTERS_LENGTH));
    }
  }

  /** Every reply's type follows its request's. */
  private static Frame reply(Frame request, Bytes body) {
    return new Frame(Message.OF_13, request.type() + 1, 0, body);
  }
}
