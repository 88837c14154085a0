package dev.holdfast.core;

import static java.util.Objects.requireNonNull;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.core.connection.Connections;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The team of one. */
public final class Alone implements Team {
  private final Connections connections;
  private @Nullable Parts parts;

  public Alone(MeterRegistry metrics) {
    connections = new Connections(metrics);
  }

  @Override
  public Connections accepted() {
    return connections;
  }

  @Override
  public Connections mastered() {
    return connections;
  }

  @Override
  public Connections planned() {
    return connections;
  }

  @Override
  public void attach(Parts built) {
    parts = built;
    built
        .networkLoop()
        .execute(() -> built.monitor().lead(() -> CompletableFuture.completedFuture(null)));
  }

  @Override
  public CompletableFuture<Set<DatapathId>> synchronizedSwitches() {
    return requireNonNull(parts).synchronizedSwitches().get();
  }

  @Override
  public CompletableFuture<Boolean> isSettled() {
    return requireNonNull(parts).settled().get();
  }
}
