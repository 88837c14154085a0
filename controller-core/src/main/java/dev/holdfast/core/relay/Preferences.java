package dev.holdfast.core.relay;

import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * What a switch keeps for each connection: its role, the events that it wants, and the switch
 * configuration. A guest's are kept here, since on the switch they would become Holdfast's.
 */
final class Preferences implements Responder {
  private static final int GET_ASYNC_REQUEST = 26;
  private static final int GET_ASYNC_REPLY = 27;
  private static final int SET_ASYNC = 28;
  private static final int NO_CHANGE = 0;
  private static final int EQUAL = 1;
  private static final int SLAVE = 3;
  private static final int INVALID_TTL = 1 << 2;
  private static final int FRAGMENT_HANDLING = 3;

  /** For packet-ins, port-status and flow-removed: the reasons as master or equal, and as slave. */
  private static final Bytes DEFAULT_MASKS =
      Bytes.fromHex("0000000300000000" + "0000000700000007" + "0000000f00000000");

  private static final Set<Integer> CHANGES =
      Set.of(
          MessageType.PACKET_OUT,
          MessageType.FLOW_MOD,
          MessageType.GROUP_MOD,
          MessageType.PORT_MOD,
          MessageType.TABLE_MOD,
          MessageType.METER_MOD);

  /** What outlasts a connection: the newest generation of masters, and the fragment handling. */
  static final class Lasting {
    private OptionalLong generation = OptionalLong.empty();
    private int flags;

    /** Gives the switch its usual fragment handling back. */
    void undo(Responder device) {
      if (flags != 0) {
        device.tell(switchConfig(MessageType.SET_CONFIG, 0, Action.Output.WHOLE_PACKET));
      }
    }
  }

  private final Responder slice;
  private final Responder device;
  private final Lasting lasting;
  private final boolean alone;
  private int role = EQUAL;
  private int missLength = 128;
  private Bytes masks = DEFAULT_MASKS;

  /** {@code alone} says that no other guest has a share of the switch. */
  Preferences(Responder slice, Responder device, Lasting lasting, boolean alone) {
    this.slice = slice;
    this.device = device;
    this.lasting = lasting;
    this.alone = alone;
  }

  boolean wants(Frame event) {
    int side = role == SLAVE ? 4 : 0;
    int wanted =
        switch (event.type()) {
          case MessageType.PACKET_IN -> masks.i32(side) >>> event.body().u8(6);
          case MessageType.PORT_STATUS -> masks.i32(8 + side) >>> event.body().u8(0);
          default -> masks.i32(16 + side) >>> event.body().u8(10);
        };
    return (wanted & 1) != 0;
  }

  @Override
  public CompletableFuture<Void> handle(Frame request, Consumer<Frame> answers) {
    switch (request.type()) {
      case MessageType.ROLE_REQUEST -> answers.accept(changeRole(request));
      case GET_ASYNC_REQUEST -> answers.accept(new Frame(Message.OF_13, GET_ASYNC_REPLY, 0, masks));
      case SET_ASYNC -> setMasks(request.decode(in -> Bytes.read(in, DEFAULT_MASKS.length())));
      case MessageType.GET_CONFIG_REQUEST ->
          answers.accept(switchConfig(MessageType.GET_CONFIG_REPLY, lasting.flags, missLength));
      case MessageType.SET_CONFIG -> configure(request.decode(ByteBuf::readInt), answers);
      default -> {
        if (role == SLAVE && CHANGES.contains(request.type())) {
          throw new Refusal(Refusal.Code.IS_SLAVE, "it has asked to be a slave");
        }
        return slice.handle(request, answers);
      }
    }
    return Responder.ready();
  }

  private Frame changeRole(Frame request) {
    int asked = request.decode(ByteBuf::readInt);
    long generation = request.decode(in -> in.getLong(8));
    if (asked < NO_CHANGE || asked > SLAVE) {
      throw new Refusal(Refusal.Code.BAD_ROLE, "there is no role " + asked);
    }
    if (asked > EQUAL) {
      if (generation - lasting.generation.orElse(generation) < 0) {
        throw new Refusal(Refusal.Code.STALE_ROLE, "its generation id is an old one");
      }
      lasting.generation = OptionalLong.of(generation);
    }
    role = asked == NO_CHANGE ? role : asked;
    return new Frame(
        Message.OF_13,
        MessageType.ROLE_REPLY,
        0,
        Bytes.build(
            out -> out.writeInt(role).writeZero(4).writeLong(lasting.generation.orElse(-1))));
  }

  private void setMasks(Bytes asked) {
    masks = asked;
    if ((asked.i32(0) & INVALID_TTL) != 0) {
      // The one event that a switch leaves out unasked. Holdfast's connection only gains it.
      Bytes more = Patches.with(DEFAULT_MASKS, 0, 4, DEFAULT_MASKS.i32(0) | INVALID_TTL);
      device.tell(new Frame(Message.OF_13, SET_ASYNC, 0, more));
    }
  }

  private void configure(int config, Consumer<Frame> answers) {
    int flags = config >>> 16 & FRAGMENT_HANDLING;
    if (flags != lasting.flags) {
      if (!alone) {
        throw new Refusal(
            Refusal.Code.BAD_CONFIG_FLAGS, "fragment handling would change for all controllers");
      }
      int before = lasting.flags;
      lasting.flags = flags;

      device.handle(
          switchConfig(MessageType.SET_CONFIG, flags, Action.Output.WHOLE_PACKET),
          error -> {
            lasting.flags = before;
            answers.accept(error);
          });
    }
    missLength = config & 0xffff;
  }

  private static Frame switchConfig(int type, int flags, int missLength) {
    return new Frame(
        Message.OF_13, type, 0, Bytes.build(out -> out.writeShort(flags).writeShort(missLength)));
  }
}
