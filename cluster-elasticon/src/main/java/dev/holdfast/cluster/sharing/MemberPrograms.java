package dev.holdfast.cluster.sharing;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.cluster.mesh.Wire;
import dev.holdfast.cluster.roster.Roster;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.Team;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.loop.RepeatLog;
import io.netty.buffer.ByteBuf;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The leader's copy of the other members' programs, each under an owner of its own. Mesh thread
 * only.
 */
final class MemberPrograms {
  private static final Logger LOG = LoggerFactory.getLogger(MemberPrograms.class);

  private final Roster roster;
  private final Team.Parts parts;
  private final Map<String, Map<Integer, Owner>> owners = new HashMap<>();

  MemberPrograms(Mesh mesh, Roster roster, Team.Parts parts) {
    this.roster = roster;
    this.parts = parts;
    Programs programs = parts.programs();
    mesh.onCall(
        Kind.INSTALL,
        (from, body) ->
            ProgramWire.verdict(
                programs.install(owner(from, body), body.readLong(), ProgramWire.read(body))));
    mesh.onCall(
        Kind.WRITE,
        (from, body) ->
            ProgramWire.verdict(
                programs.write(
                    owner(from, body), Wire.readSwitch(body), FlowMod.decode(Frame.read(body)))));
    mesh.onMessage(
        Kind.RETIRE,
        (from, body) ->
            Optional.ofNullable(owners.get(from))
                .map(runs -> runs.remove(body.readInt()))
                .ifPresent(programs::retire));
  }

  private Owner owner(String member, ByteBuf body) {
    checkState(roster.leads() && roster.followers().containsKey(member), "the leader has changed");
    int run = body.readInt();
    Owner owner = new Owner(Wire.readText(body), body.readUnsignedByte(), body.readBoolean());
    Optional<String> holder = parts.apps().layout().ownerOf(Owner.cookiePrefix(owner.slot()));
    if (holder.isPresent() && !holder.get().equals(owner.name())) {
      RepeatLog.warn(
          LOG,
          member
              + " runs "
              + owner.name()
              + " where the leader runs "
              + holder.get()
              + "; give all members the same apps");
      throw new IllegalStateException("the members' apps differ");
    }
    return owners
        .computeIfAbsent(member, none -> new HashMap<>())
        .computeIfAbsent(run, none -> owner);
  }

  /**
   * Withdraws a member's programs, once the leader's own apps have had the chance to adopt them.
   */
  void orphan(String member) {
    Programs programs = parts.programs();
    for (Owner orphan :
        Objects.requireNonNullElse(owners.remove(member), Map.<Integer, Owner>of()).values()) {
      programs
          .holdsAlone(orphan)
          .thenCompose(
              alone ->
                  !alone || !roster.leads()
                      ? CompletableFuture.<Void>completedFuture(null)
                      : parts
                          .apps()
                          .restart(
                              orphan.name()::equals,
                              own ->
                                  programs
                                      .rulesOf(own)
                                      .thenCombine(
                                          programs.rulesOf(orphan), MemberPrograms::union)))
          .whenComplete((done, failure) -> programs.retire(orphan));
    }
  }

  private static Map<DatapathId, List<Rule>> union(
      Map<DatapathId, List<Rule>> a, Map<DatapathId, List<Rule>> b) {
    Map<DatapathId, List<Rule>> both = new HashMap<>(a);
    b.forEach(
        (id, rules) ->
            both.merge(
                id,
                rules,
                (ours, theirs) ->
                    Stream.concat(ours.stream(), theirs.stream()).distinct().toList()));
    return both;
  }
}
