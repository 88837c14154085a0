package dev.holdfast.core.relay;

import com.google.common.collect.BiMap;
import dev.holdfast.api.relay.Share;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * A guest's group or meter ids on the switch. Most map into its block by adding an offset. A guest
 * may use any id, though, so the top of the block is handed out to those that would not fit.
 */
final class IdMap {
  private static final int MOST_SPARES = 1 << 16;

  private final Share.Block block;
  private final Ledger ledger;
  private final Ledger.Kind kind;
  private final long direct;

  IdMap(Share.Block block, Ledger ledger, Ledger.Kind kind) {
    this.block = block;
    this.ledger = ledger;
    this.kind = kind;
    direct = block.count() - Math.min(MOST_SPARES, block.count() / 8);
  }

  /** Maps an id. One with no place becomes an id that is never in use, for the switch to refuse. */
  int toSwitch(int id) {
    long number = Integer.toUnsignedLong(id);
    return (int) (number < direct ? block.first() + number : spares().getOrDefault(id, unused()));
  }

  int toGuest(int id) {
    long number = Integer.toUnsignedLong(id);
    return spares().inverse().getOrDefault(number, (int) (number - block.first()));
  }

  boolean owns(int id) {
    return block.contains(Integer.toUnsignedLong(id));
  }

  /** Maps the id of an entry that is about to be added, finding it a place if need be. */
  int reserve(int id, Refusal.Code whenFull) {
    if (Integer.toUnsignedLong(id) >= direct && !spares().containsKey(id)) {
      long spare = block.first() + direct;
      while (spares().containsValue(spare)) {
        spare++;
      }
      if (spare == unused()) {
        throw new Refusal(whenFull, "too many of its ids are " + direct + " or more");
      }
      ledger.put(kind, id, spare);
    }
    return toSwitch(id);
  }

  void release(int id) {
    ledger.remove(kind, id);
  }

  /**
   * Relays a request for the statistics of one id, or of {@code all}, and shows the guest its own.
   *
   * @param lengthOffset where each entry of the reply has its length
   * @param idOffset where each has its id
   */
  CompletableFuture<Void> statistics(
      Responder device,
      Frame request,
      int all,
      int lengthOffset,
      int idOffset,
      Consumer<Frame> answers) {
    int asked = request.decode(in -> in.getInt(Multipart.PREFIX_LENGTH));
    return device.handle(
        asked == all ? request : Patches.with(request, Multipart.PREFIX_LENGTH, 4, toSwitch(asked)),
        Patches.entries(
            answers,
            part ->
                Parts.sized(part, lengthOffset).stream()
                    .filter(entry -> owns(entry.i32(idOffset)))
                    .map(entry -> Patches.with(entry, idOffset, 4, toGuest(entry.i32(idOffset))))
                    .toList()));
  }

  private long unused() {
    return block.first() + block.count() - 1;
  }

  private BiMap<Integer, Long> spares() {
    return ledger.of(kind);
  }
}
