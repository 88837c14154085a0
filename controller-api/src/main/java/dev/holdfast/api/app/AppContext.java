package dev.holdfast.api.app;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.flows.Rules;
import dev.holdfast.api.ovsdb.SwitchDatabase;
import dev.holdfast.api.packets.Packets;
import dev.holdfast.api.statistics.Statistics;
import dev.holdfast.api.topology.Network;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * All that a running app can see and do. Stopping the app undoes everything done through it.
 *
 * <p><b>Threads.</b> Each app has one thread. Its listeners, timers and tasks run there, one at a
 * time, and the futures that it is given complete there, so its state needs no lock; never wait for
 * such a future. The one exception is the {@linkplain Packets#onPacket packet handler}. Every
 * method may be called from any thread. A callback that throws is logged under the app's name.
 */
public interface AppContext {
  /** Returns the newest snapshot of the network. */
  Network network();

  /**
   * Calls the listener now, and again whenever the network has changed. Changes that come while the
   * app is busy are merged, so compare snapshots instead of counting calls.
   */
  void onChange(Consumer<Network> listener);

  /** Keeps installed what the planner makes of the newest network, under the key "plan". */
  default void plan(Function<Network, Program> planner) {
    onChange(network -> rules().install("plan", planner.apply(network)));
  }

  /** Returns the tables, group ids and tags that are this app's. */
  Pipeline pipeline();

  Rules rules();

  Packets packets();

  Statistics statistics();

  /** Returns the way to BFD and MTUs. Offline there is no database. */
  default SwitchDatabase ovsdb() {
    return SwitchDatabase.NONE;
  }

  /** Runs a task on the app's thread. */
  void execute(Runnable task);

  /** Runs a task once, after the delay. */
  Cancellable after(Duration delay, Runnable task);

  /** Runs a task again and again, first after one period. */
  Cancellable every(Duration period, Runnable task);

  /** Returns the clock that the timers follow, which in a test is not the wall clock. */
  InstantSource clock();

  /** Returns the app's meters. They are tagged with its name. */
  MeterRegistry metrics();

  /** Shows the app's state to operators. The supplier returns records, lists, maps and scalars. */
  void report(Supplier<?> state);

  /** Sets the hooks that move the app's state about a switch along with the switch. */
  void onMigration(Migration hooks);

  /** Runs a task when the app stops, to release what the context does not know of. */
  void onStop(Runnable task);

  /**
   * Returns whether the app is being run only to see its rules, as the verifier does. No traffic
   * will come, so plan as though every host were talking, and touch nothing outside the context.
   */
  boolean isOffline();
}
