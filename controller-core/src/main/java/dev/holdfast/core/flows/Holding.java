package dev.holdfast.core.flows;

import com.google.common.collect.Lists;
import dev.holdfast.api.flows.Program;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** What one key of one owner holds, and its way from one program to the next. Rules loop only. */
final class Holding {
  /** How long a stage waits for its switches. One that hangs must not hold up a repair. */
  static final Duration STAGE_PATIENCE = Duration.ofMillis(500);

  /** The pause in a gentle program. With none, turning a path round lost up to 32 ms of traffic. */
  static final Duration STAGE_PAUSE = Duration.ofMillis(100);

  private static final CompletableFuture<Void> OVER = CompletableFuture.completedFuture(null);
  private static final AtomicLong SERIALS = new AtomicLong();

  private record Place(DatapathId switchId, Object id) {
    static Place of(Program.Entry<?> entry) {
      return new Place(entry.switchId(), DesiredTables.idOf(entry.value()));
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Place that && switchId.equals(that.switchId) && id.equals(that.id);
    }

    @Override
    public int hashCode() {
      return 8191 * switchId.hashCode() + id.hashCode();
    }
  }

  private record Step(List<Program.Entry<?>> entries, boolean wanted) {}

  final Owner owner;
  final long serial = SERIALS.incrementAndGet();

  private final DesiredState desired;
  private final Writer writer;
  private final Loop loop;
  private final Activity activity;
  private final Queue<Step> steps = new ArrayDeque<>(2);
  private Program program = Program.EMPTY;

  /** Entries of earlier programs that may still be claimed, rules before their groups. */
  private List<Program.Entry<?>> stale = List.of();

  private CompletableFuture<Void> result = OVER;
  private final List<CompletableFuture<Void>> writes = new ArrayList<>();
  private CompletableFuture<Void> pause = OVER;
  private boolean waiting;

  Holding(Owner owner, DesiredState desired, Writer writer, Loop loop, Activity activity) {
    this.owner = owner;
    this.desired = desired;
    this.writer = writer;
    this.loop = loop;
    this.activity = activity;
  }

  Program program() {
    return program;
  }

  boolean isEmpty() {
    return program.rules().isEmpty() && program.groups().isEmpty() && stale.isEmpty();
  }

  /** Heads for the program from wherever an earlier change has got to. */
  CompletableFuture<Void> change(Program target) {
    CompletableFuture<Void> replaced = steps.isEmpty() && !waiting ? null : result;
    plan(target);
    CompletableFuture<Void> mine = new CompletableFuture<>();
    result = mine;
    if (!waiting) {
      advance();
    } else if (!target.gentle()) {
      pause.complete(null);
    }
    if (replaced != null) {
      replaced.complete(null);
    }
    return mine;
  }

  private void plan(Program target) {
    Map<Place, Program.Entry<?>> wanted = new LinkedHashMap<>();
    for (Program.Entry<?> entry : target.groups()) {
      wanted.put(Place.of(entry), entry);
    }
    for (Program.Entry<?> entry : target.rules()) {
      wanted.put(Place.of(entry), entry);
    }
    SortedMap<Integer, List<Program.Entry<?>>> stages = new TreeMap<>();
    boolean fresh = isEmpty();
    for (Program.Entry<?> entry : wanted.values()) {
      if (fresh || !desired.holds(this, entry)) {
        stages.computeIfAbsent(entry.stage(), stage -> new ArrayList<>()).add(entry);
      }
    }
    List<Program.Entry<?>> unwanted = new ArrayList<>(stale);
    unwanted.addAll(program.rules());
    unwanted.addAll(Lists.reverse(program.groups()));
    unwanted.removeIf(entry -> wanted.containsKey(Place.of(entry)));
    unwanted.sort(
        (a, b) -> Boolean.compare(a.value() instanceof Group, b.value() instanceof Group));
    stale = unwanted.isEmpty() ? List.of() : unwanted;
    program = target;
    steps.clear();
    for (List<Program.Entry<?>> entries : stages.values()) {
      steps.add(new Step(entries, true));
    }
    if (!stale.isEmpty()) {
      steps.add(new Step(stale, false));
    }
  }

  private void advance() {
    waiting = false;
    for (Step step = steps.poll(); step != null; step = steps.poll()) {
      CompletableFuture<Void> confirmed = take(step);
      if (!confirmed.isDone() || confirmed.isCompletedExceptionally()) {
        writes.add(confirmed);
      }
      if (!confirmed.isDone() && !steps.isEmpty()) {
        waiting = true;
        Futures.atMost(STAGE_PATIENCE, loop, confirmed).thenRun(this::stageEnded);
        return;
      }
    }
    // Writes still under way stay in the list, so the next change's future covers them too.
    CompletableFuture<Void> all = Futures.allOf(writes);
    writes.clear();
    if (!all.isDone()) {
      writes.add(all.exceptionally(failure -> null));
    }
    Futures.forward(all, result);
  }

  private void stageEnded() {
    if (!program.gentle()) {
      advance();
      return;
    }
    activity.begin();
    pause = new CompletableFuture<>();
    Futures.atMost(STAGE_PAUSE, loop, pause)
        .thenRun(
            () -> {
              advance();
              activity.end();
            });
  }

  private CompletableFuture<Void> take(Step step) {
    Map<DatapathId, List<Message>> messages = new LinkedHashMap<>();
    List<CompletableFuture<Void>> sent = new ArrayList<>();
    for (Program.Entry<?> entry : step.entries()) {
      try {
        boolean announce = writer.needsMessages(entry.switchId(), owner);
        Message message = desired.set(this, entry, step.wanted(), announce);
        if (message != null) {
          messages.computeIfAbsent(entry.switchId(), id -> new ArrayList<>(2)).add(message);
        }
      } catch (IllegalArgumentException unsendable) {
        sent.add(CompletableFuture.failedFuture(unsendable));
      }
    }
    if (!step.wanted()) {
      stale = List.of();
    }
    messages.forEach((switchId, batch) -> sent.add(writer.write(switchId, owner, batch)));
    return Futures.allOf(sent);
  }
}
