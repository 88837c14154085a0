package dev.holdfast.core.relay;

import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A guest's meter-mods and meter statistics. Bands are relayed untouched. */
final class Meters {
  private static final int ADD = 0;
  private static final int DELETE = 2;
  private static final int ALL = 0xffffffff;
  private static final int HIGHEST_ID = 0xffff0000;
  private static final int ID_OFFSET = 4;

  private final Responder device;
  private final IdMap ids;

  Meters(Responder device, IdMap ids) {
    this.device = device;
    this.ids = ids;
  }

  CompletableFuture<Void> modify(Frame mod, Consumer<Frame> answers) {
    int command = mod.decode(ByteBuf::readUnsignedShort);
    int id = mod.decode(in -> in.getInt(ID_OFFSET));
    if (command == DELETE && id == ALL) {
      return deleteAll(answers);
    }
    if (id == 0 || Integer.compareUnsigned(id, HIGHEST_ID) > 0) {
      throw new Refusal(
          Refusal.Code.INVALID_METER, "the meter's id is 0, or that of one that Holdfast shares");
    }
    if (command == DELETE) {
      return device.handle(deletion(ids.toSwitch(id)), answers);
    }
    int mapped = command == ADD ? ids.reserve(id, Refusal.Code.OUT_OF_METERS) : ids.toSwitch(id);
    return device.handle(Patches.with(mod, ID_OFFSET, 4, mapped), answers);
  }

  CompletableFuture<Void> deleteAll(Consumer<Frame> answers) {
    List<Integer> found = new ArrayList<>();
    return device
        .ask(
            Parts.request(Parts.METER_CONFIG, out -> out.writeInt(ALL).writeZero(4)),
            part -> Parts.sized(part, 0).forEach(entry -> found.add(entry.i32(ID_OFFSET))))
        .thenCompose(
            read ->
                device.handleAll(
                    found.stream().filter(ids::owns).map(this::deletion).toList(), answers));
  }

  private Frame deletion(int id) {
    ids.release(ids.toGuest(id));
    return new Frame(
        Message.OF_13,
        MessageType.METER_MOD,
        0,
        Bytes.build(out -> out.writeShort(DELETE).writeShort(0).writeInt(id)));
  }

  CompletableFuture<Void> statistics(Frame request, Consumer<Frame> answers) {
    return Parts.kind(request) == Parts.METER_STATS
        ? ids.statistics(device, request, ALL, 4, 0, answers)
        : ids.statistics(device, request, ALL, 0, ID_OFFSET, answers);
  }
}
