package dev.holdfast.core.flows;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.flows.RefusedException;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.core.loop.ManualLoops;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class ProgramsTest {
  private static final DatapathId NEAR = new DatapathId(1);
  private static final DatapathId FAR = new DatapathId(2);
  private static final DatapathId OLD = new DatapathId(3);

  private record Write(
      DatapathId switchId, List<Message> messages, CompletableFuture<Void> confirmed) {}

  private final ManualLoops loops = new ManualLoops();
  private final DesiredState desired = new DesiredState();
  private final Owner app = new Owner("app", 2, true);
  private final Queue<Write> writes = new ArrayDeque<>();
  private final Programs programs =
      new Programs(
          desired,
          (switchId, owner, messages) -> {
            Write write = new Write(switchId, messages, new CompletableFuture<>());
            writes.add(write);
            return write.confirmed();
          },
          loops.create("rules"),
          loops.activity());

  private static Rule out(int port) {
    return Rule.of(9, 1, Match.ANY).apply(Action.output(port));
  }

  private static Program path(DatapathId far, int port) {
    return Program.builder().stage(1).add(NEAR, out(port)).stage(0).add(far, out(1)).build();
  }

  private CompletableFuture<Void> install(Object key, Program program) {
    CompletableFuture<Void> done = programs.install(app, key, program);
    loops.advance(Duration.ZERO);
    return done;
  }

  /** Confirms writes round by round, and returns what each round held. */
  private List<String> confirmAll() {
    List<String> rounds = new ArrayList<>();
    for (loops.advance(Duration.ZERO); !writes.isEmpty(); loops.advance(Duration.ZERO)) {
      List<Write> round = List.copyOf(writes);
      writes.clear();
      rounds.add(
          round.stream()
              .flatMap(
                  write ->
                      write.messages().stream()
                          .map(message -> write.switchId().value() + " " + describe(message)))
              .collect(Collectors.joining("; ")));
      round.forEach(write -> write.confirmed().complete(null));
    }
    return rounds;
  }

  private static String describe(Message message) {
    return message instanceof FlowMod mod
        ? mod.command() + " " + mod.rule().instructions()
        : ((GroupMod) message).command() + " group";
  }

  @Test
  void buildsTheNewPathFromItsFarEndBeforeTheOldGoes() {
    install("path", path(OLD, 1));
    confirmAll();
    CompletableFuture<Void> moved = install("path", path(FAR, 2));
    assertThat(moved).isNotDone();
    assertThat(confirmAll())
        .containsExactly("2 ADD output:1", "1 ADD output:2", "3 DELETE_STRICT drop");
    assertThat(moved).isCompleted();
    assertThat(install("path", path(FAR, 2))).isCompleted();
  }

  @Test
  void addsGroupsFirstAndRemovesThemLast() {
    install(
        "key",
        Program.builder()
            .add(NEAR, out(1).apply(Action.group(5)))
            .add(NEAR, new Group(5, Group.Type.ALL, List.of()))
            .build());
    assertThat(confirmAll()).containsExactly("1 ADD group; 1 ADD group:5");
    install("key", Program.EMPTY);
    assertThat(confirmAll()).containsExactly("1 DELETE_STRICT drop; 1 DELETE group");
  }

  @Test
  void aChangeOfMindLeavesNothingOfTheUnfinishedProgram() {
    CompletableFuture<Void> first = install("path", path(OLD, 1));
    install("path", path(FAR, 2));
    assertThat(first).isCompleted();
    assertThat(confirmAll())
        .containsExactly(
            "3 ADD output:1", "2 ADD output:1", "1 ADD output:2", "3 DELETE_STRICT drop");
    assertThat(desired.rules(OLD)).isEmpty();
  }

  @Test
  void aSwitchThatHangsDelaysTheNextStageOnlyBriefly() {
    install("path", path(FAR, 2));
    assertThat(writes).hasSize(1);
    loops.advance(Holding.STAGE_PATIENCE);
    assertThat(writes).extracting(Write::switchId).containsExactly(FAR, NEAR);
  }

  @Test
  void aRefusalReachesTheOwnerAndTheRestIsStillSent() {
    CompletableFuture<Void> done = install("path", path(FAR, 2));
    writes
        .remove()
        .confirmed()
        .completeExceptionally(new RefusedException(FAR, new ErrorMessage(5, 1, Bytes.EMPTY)));
    assertThat(confirmAll()).containsExactly("1 ADD output:2");
    assertThatThrownBy(() -> done.getNow(null)).hasRootCauseMessage("the table is full");
  }

  @Test
  void anEntryStaysWhileAnyKeyHoldsIt() {
    install("a", Program.builder().add(NEAR, out(1)).build());
    install("b", Program.builder().add(NEAR, out(1)).build());
    install("c", Program.builder().add(NEAR, out(2)).build());
    install("a", Program.EMPTY);
    install("c", Program.EMPTY);
    install("b", Program.EMPTY);
    assertThat(confirmAll())
        .containsExactly("1 ADD output:1; 1 ADD output:2; 1 ADD output:1; 1 DELETE_STRICT drop");
  }

  @Test
  void aProtectorsRewritingEndsBeforeItsGroupsGo() {
    Owner protector = new Owner("protector", 1, false);
    install("key", Program.builder().add(NEAR, out(1)).build());
    programs.install(
        protector,
        "groups",
        Program.builder().add(NEAR, new Group(5, Group.Type.ALL, List.of())).build());
    programs.rewriteOutputs(
        protector,
        new OutputRewriter() {
          @Override
          public Instructions rewrite(DatapathId switchId, Rule rule) {
            return rule.apply(Action.group(5)).instructions();
          }

          @Override
          public List<Group.Bucket> rewrite(DatapathId switchId, Group group) {
            return group.buckets();
          }
        });
    assertThat(confirmAll()).containsExactly("1 ADD output:1; 1 ADD group; 1 ADD group:5");
    programs.retire(protector);
    assertThat(confirmAll()).containsExactly("1 ADD output:1", "1 DELETE group");
  }

  @Test
  void aGentleProgramPausesBetweenStagesUnlessAnUrgentOneReplacesIt() {
    Program.Builder gentle = Program.builder().gentle().add(FAR, out(1)).stage(1).add(OLD, out(1));
    install("path", gentle.stage(2).add(NEAR, out(1)).build());
    assertThat(confirmAll()).hasSize(1);
    assertThat(loops.activity().isIdle()).isFalse();
    loops.advance(Holding.STAGE_PAUSE);
    assertThat(confirmAll()).hasSize(1);
    CompletableFuture<Void> urgent = install("path", path(FAR, 2));
    assertThat(confirmAll()).hasSize(2);
    assertThat(urgent).isCompleted();
    assertThat(loops.activity().isIdle()).isTrue();
  }
}
