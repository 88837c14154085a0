package dev.holdfast.cluster.sharing;

import dev.holdfast.api.flows.Program;
import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.core.Team;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.flows.Uplink;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.pipeline.Layout;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Sends this member's apps' rules to one leader. Rules loop only. */
final class LeaderUplink implements Uplink {
  private final Mesh mesh;
  private final String leader;
  private final Team.Parts parts;
  private final Map<Owner, Integer> runs = new HashMap<>();
  private int lastRun;

  LeaderUplink(Mesh mesh, String leader, Team.Parts parts) {
    this.mesh = mesh;
    this.leader = leader;
    this.parts = parts;
  }

  @Override
  public CompletableFuture<Void> install(Owner owner, long key, Program program) {
    return isLeadersAlone(owner)
        ? CompletableFuture.completedFuture(null)
        : call(Kind.INSTALL, owner, out -> ProgramWire.write(out.writeLong(key), program));
  }

  @Override
  public CompletableFuture<Void> write(Owner owner, DatapathId switchId, FlowMod untracked) {
    return isLeadersAlone(owner)
        ? CompletableFuture.completedFuture(null)
        : call(Kind.WRITE, owner, out -> untracked.writeTo(Wire.writeSwitch(out, switchId), 0));
  }

  private boolean isLeadersAlone(Owner owner) {
    return owner.slot() == Layout.CORE_SLOT
        || parts.apps().layout().shares().stream()
            .anyMatch(share -> share.slot() == owner.slot() && share.needs().hasOnePlanner());
  }

  @Override
  public void retire(Owner owner) {
    Integer run = runs.remove(owner);
    if (run != null) {
      mesh.tell(leader, Kind.RETIRE, out -> out.writeInt(run));
    }
  }

  /** Losing the leader refuses nothing: the next one is sent every program. */
  private CompletableFuture<Void> call(Kind kind, Owner owner, Consumer<ByteBuf> arguments) {
    int run = runs.computeIfAbsent(owner, none -> ++lastRun);
    CompletableFuture<ByteBuf> reply =
        mesh.call(
            leader,
            kind,
            out ->
                arguments.accept(
                    Wire.writeText(out.writeInt(run), owner.name())
                        .writeByte(owner.slot())
                        .writeBoolean(owner.isRewritable())));
    Activity activity = parts.loops().activity();
    activity.begin();
    return reply
        .exceptionally(lost -> Unpooled.EMPTY_BUFFER)
        .whenComplete((verdict, failure) -> activity.end())
        .thenAccept(ProgramWire::checkVerdict);
  }
}
