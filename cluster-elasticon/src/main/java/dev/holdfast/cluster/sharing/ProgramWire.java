package dev.holdfast.cluster.sharing;

import com.google.common.base.Throwables;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.flows.RefusedException;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.wire.Bytes;
import io.netty.buffer.ByteBuf;
import java.util.concurrent.CompletableFuture;

/** Programs, and the switches' verdict on them, between a member and the leader. */
final class ProgramWire {
  private ProgramWire() {}

  static void write(ByteBuf out, Program program) {
    Wire.writeAll(
        out,
        program.rules(),
        (to, entry) -> FlowMod.add(entry.value(), 0, 0).writeTo(place(to, entry), 0));
    Wire.writeAll(
        out,
        program.groups(),
        (to, entry) ->
            new GroupMod(GroupMod.Command.ADD, entry.value()).writeTo(place(to, entry), 0));
    out.writeBoolean(program.gentle());
  }

  static Program read(ByteBuf in) {
    return new Program(
        Wire.readAll(
            in,
            from ->
                new Program.Entry<>(
                    from.readInt(),
                    Wire.readSwitch(from),
                    FlowMod.decode(Frame.read(from)).rule())),
        Wire.readAll(
            in,
            from ->
                new Program.Entry<>(
                    from.readInt(),
                    Wire.readSwitch(from),
                    GroupMod.decode(Frame.read(from)).group())),
        in.readBoolean());
  }

  private static ByteBuf place(ByteBuf out, Program.Entry<?> entry) {
    return Wire.writeSwitch(out.writeInt(entry.stage()), entry.switchId());
  }

  /** Gives nothing if the work succeeds, and the refusal if a switch refuses. */
  static CompletableFuture<Bytes> verdict(CompletableFuture<Void> work) {
    return work.handle(
        (done, failure) ->
            failure != null && Throwables.getRootCause(failure) instanceof RefusedException refusal
                ? Bytes.build(
                    out -> refusal.error().writeTo(Wire.writeSwitch(out, refusal.switchId()), 0))
                : Bytes.EMPTY);
  }

  static void checkVerdict(ByteBuf in) {
    if (in.isReadable()) {
      throw new RefusedException(Wire.readSwitch(in), ErrorMessage.decode(Frame.read(in)));
    }
  }
}
