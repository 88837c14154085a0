package dev.holdfast.core.flows;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.api.flows.Program;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/** What one key of one owner holds, and its way from one program to the next. Rules loop only. */
final class Holding {
  /** How long a stage waits for its switches. One that hangs must not hold up a repair. */
  static final Duration STAGE_PATIENCE = Duration.ofMillis(500);

  private static final AtomicLong SERIALS = new AtomicLong();

  private record Place(DatapathId switchId, Object id) {
    static Place of(Program.Entry<?> entry) {
      return new Place(entry.switchId(), DesiredTables.idOf(entry.value()));
    }
  }

  private record Step(List<Program.Entry<?>> entries, boolean wanted) {}

  final Owner owner;
  final long serial = SERIALS.incrementAndGet();

  private final DesiredState desired;
  private final Writer writer;
  private final Loop loop;
  private final Queue<Step> steps = new ArrayDeque<>(2);
  private Program program = Program.EMPTY;

  /** Entries of earlier programs that may still be claimed, rules before their groups. */
  private List<Program.Entry<?>> stale = List.of();

  private CompletableFuture<Void> result = CompletableFuture.completedFuture(null);
  private List<CompletableFuture<Void>> writes = new ArrayList<>();
  private boolean waiting;

  Holding(Owner owner, DesiredState desired, Writer writer, Loop loop) {
    this.owner = owner;
    this.desired = desired;
    this.writer = writer;
    this.loop = loop;
  }

  Program program() {
    return program;
  }

  boolean isEmpty() {
    return program.equals(Program.EMPTY) && stale.isEmpty();
  }

  /** Heads for the program from wherever an earlier change has got to. */
  CompletableFuture<Void> change(Program target) {
    CompletableFuture<Void> replaced = steps.isEmpty() && !waiting ? null : result;
    SortedMap<Integer, List<Program.Entry<?>>> stages = new TreeMap<>();
    Map<Place, Program.Entry<?>> wanted = new LinkedHashMap<>();
    for (Program.Entry<?> entry : Iterables.concat(target.groups(), target.rules())) {
      wanted.put(Place.of(entry), entry);
    }
    for (Program.Entry<?> entry : wanted.values()) {
      if (!desired.holds(this, entry)) {
        stages.computeIfAbsent(entry.stage(), stage -> new ArrayList<>()).add(entry);
      }
    }
    stale =
        Stream.of(stale, program.rules(), Lists.reverse(program.groups()))
            .<Program.Entry<?>>flatMap(List::stream)
            .filter(entry -> !wanted.containsKey(Place.of(entry)))
            .sorted(Comparator.comparing(entry -> entry.value() instanceof Group))
            .toList();
    program = target;
    steps.clear();
    stages.values().forEach(entries -> steps.add(new Step(entries, true)));
    if (!stale.isEmpty()) {
      steps.add(new Step(stale, false));
    }
    CompletableFuture<Void> mine = new CompletableFuture<>();
    result = mine;
    if (!waiting) {
      advance();
    }
    if (replaced != null) {
      replaced.complete(null);
    }
    return mine;
  }

  private void advance() {
    waiting = false;
    for (Step step = steps.poll(); step != null; step = steps.poll()) {
      CompletableFuture<Void> confirmed = take(step);
      writes.add(confirmed);
      if (!confirmed.isDone() && !steps.isEmpty()) {
        waiting = true;
        CompletableFuture<Void> proceed = new CompletableFuture<>();
        Cancellable patience = loop.after(STAGE_PATIENCE, () -> proceed.complete(null));
        confirmed.whenComplete((done, failure) -> proceed.complete(null));
        proceed.thenRun(
            () -> {
              patience.cancel();
              advance();
            });
        return;
      }
    }
    // Writes still under way stay in the list, so the next change's future covers them too.
    CompletableFuture<Void> all = Futures.allOf(writes);
    writes =
        new ArrayList<>(all.isDone() ? List.of() : List.of(all.exceptionally(failure -> null)));
    Futures.forward(all, result);
  }

  private CompletableFuture<Void> take(Step step) {
    Map<DatapathId, List<Message>> messages = new LinkedHashMap<>();
    List<CompletableFuture<Void>> sent = new ArrayList<>();
    for (Program.Entry<?> entry : step.entries()) {
      try {
        Message message = desired.set(this, entry, step.wanted());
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
