package dev.holdfast.core.flows;

import dev.holdfast.api.flows.Program;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import java.util.concurrent.CompletableFuture;

/** Where a member of a cluster sends its apps' rules, when another member writes the switches. */
public interface Uplink {
  /** As {@link Programs#install}; {@code key} stands for one of the owner's keys. */
  CompletableFuture<Void> install(Owner owner, long key, Program program);

  /** As {@link Programs#write}. */
  CompletableFuture<Void> write(Owner owner, DatapathId switchId, FlowMod untracked);

  void retire(Owner owner);
}
