package dev.holdfast.core.relay;

import com.google.common.collect.Lists;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.GroupWire;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.Elements;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** A guest's group-mods and group statistics. */
final class Groups {
  private static final int HIGHEST_ID = 0xffffff00;

  private final Responder device;
  private final Lens lens;
  private final IdMap ids;

  Groups(Responder device, Lens lens) {
    this.device = device;
    this.lens = lens;
    ids = lens.numbering().groups;
  }

  CompletableFuture<Void> modify(GroupMod mod, Consumer<Frame> answers) {
    Group group = mod.group();
    if (mod.command() == GroupMod.Command.DELETE && group.id() == Group.ALL) {
      return deleteAll(answers);
    }
    if (Integer.compareUnsigned(group.id(), HIGHEST_ID) > 0) {
      throw new Refusal(Refusal.Code.INVALID_GROUP, "the group's id is a reserved one");
    }
    if (mod.command() == GroupMod.Command.DELETE) {
      return device.handle(deletion(ids.toSwitch(group.id())).toFrame(0), answers);
    }
    int id =
        mod.command() == GroupMod.Command.ADD
            ? ids.reserve(group.id(), Refusal.Code.OUT_OF_GROUPS)
            : ids.toSwitch(group.id());
    return device.handle(
        new GroupMod(mod.command(), lens.toSwitch(withId(id, group))).toFrame(0), answers);
  }

  CompletableFuture<Void> deleteAll(Consumer<Frame> answers) {
    return readAll()
        .thenCompose(
            groups ->
                device.handleAll(
                    groups.stream().map(group -> deletion(group.id())).toList(), answers));
  }

  private GroupMod deletion(int id) {
    ids.release(ids.toGuest(id));
    return GroupMod.delete(id);
  }

  /** Changes the groups that {@code earlier} wrote, where this lens would write them otherwise. */
  CompletableFuture<Void> refresh(Lens earlier, Consumer<Frame> answers) {
    return readAll()
        .thenCompose(
            groups -> {
              List<GroupMod> changes = new ArrayList<>();
              for (Group group : groups) {
                Group wanted = lens.toSwitch(earlier.toGuest(group));
                if (!wanted.equals(group)) {
                  changes.add(new GroupMod(GroupMod.Command.MODIFY, wanted));
                }
              }
              return device.handleAll(changes, answers);
            });
  }

  CompletableFuture<Void> describe(Frame request, Consumer<Frame> answers) {
    return device.handle(
        request, Patches.entries(answers, part -> Lists.transform(owned(part), this::description)));
  }

  private Bytes description(Group group) {
    return Bytes.build(
        out -> {
          GroupWire.write(out.writeShort(0), withId(ids.toGuest(group.id()), lens.toGuest(group)));
          Elements.finish(out, 0, 0);
        });
  }

  CompletableFuture<Void> statistics(Frame request, Consumer<Frame> answers) {
    return ids.statistics(device, request, Group.ALL, 0, 4, answers);
  }

  private CompletableFuture<List<Group>> readAll() {
    List<Group> groups = new ArrayList<>();
    return device
        .ask(Multipart.request(Multipart.GROUP_DESCRIPTION), part -> groups.addAll(owned(part)))
        .thenApply(read -> groups);
  }

  private List<Group> owned(Frame part) {
    return Multipart.groups(part).stream().filter(group -> ids.owns(group.id())).toList();
  }

  private static Group withId(int id, Group group) {
    return new Group(id, group.type(), group.buckets());
  }
}
