package dev.holdfast.core.relay;

import com.google.common.collect.ImmutableList;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import dev.holdfast.codec.wire.MalformedMessageException;
import io.netty.buffer.ByteBuf;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Open vSwitch's {@code note} action, which does nothing and is reported as it was written. An
 * entry whose rewriting loses something begins with a note that holds the guest's own version.
 */
final class Notes {
  private static final Bytes HEAD = Bytes.fromHex("0000232000084846");
  private static final int HEAD_END = 12;
  private static final int CONTENT = 14;

  private Notes() {}

  static List<Action> prepend(Consumer<ByteBuf> content, List<Action> actions) {
    Bytes note =
        Bytes.build(
            out -> {
              HEAD.writeTo(out.writeShort(0xffff).writeShort(0));
              content.accept(out.writeShort(0));
              out.setShort(HEAD_END, out.writerIndex() - CONTENT);
              Elements.finish(out, 0, 2);
            });
    return ImmutableList.<Action>builder().add(new Action.Foreign(note)).addAll(actions).build();
  }

  /** Reads the note with which the actions begin, if they do and it is whole. */
  static <T> Optional<T> read(List<Action> actions, Function<ByteBuf, T> reader) {
    if (actions.isEmpty()
        || !(actions.get(0) instanceof Action.Foreign note)
        || note.bytes().length() < CONTENT
        || !note.bytes().slice(4, HEAD_END).equals(HEAD)) {
      return Optional.empty();
    }
    try {
      Bytes bytes = note.bytes();
      return Optional.of(
          reader.apply(bytes.slice(CONTENT, CONTENT + bytes.u16(HEAD_END)).reader()));
    } catch (IndexOutOfBoundsException | MalformedMessageException guestsOwnNote) {
      return Optional.empty();
    }
  }
}
