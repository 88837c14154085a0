package dev.holdfast.core.flows;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Takes changes to the switches. Used on the rules loop, where its futures complete too. */
public interface Writer {
  /**
   * Sends the messages in order. The future completes when the switch has confirmed them, or at
   * once if it is away, since an audit will catch it up. It fails if the switch refuses one.
   */
  CompletableFuture<Void> write(DatapathId switchId, Owner owner, List<Message> messages);

  /**
   * Returns whether changes to programs are sent now. Otherwise the switch's next audit makes them.
   */
  default boolean takesChanges(DatapathId switchId) {
    return true;
  }
}
