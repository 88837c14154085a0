package dev.holdfast.core.flows;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Takes changes to the switches. Used on the rules loop, where its futures complete too. */
public interface Writer {
  /** For when there are no switches to tell, which spares much work. */
  Writer NOBODY =
      new Writer() {
        @Override
        public CompletableFuture<Void> write(
            DatapathId switchId, Owner owner, List<Message> messages) {
          return CompletableFuture.completedFuture(null);
        }

        @Override
        public boolean needsMessages(DatapathId switchId, Owner owner) {
          return false;
        }
      };

  /**
   * Sends the messages in order. The future completes when the switch has confirmed them, or at
   * once if it is away, since an audit will catch it up. It fails if the switch refuses one.
   */
  CompletableFuture<Void> write(DatapathId switchId, Owner owner, List<Message> messages);

  /** Returns whether a change to the owner's programs has to be put into messages now. */
  default boolean needsMessages(DatapathId switchId, Owner owner) {
    return true;
  }
}
