package dev.holdfast.core.apps;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.loop.Loops;
import dev.holdfast.core.ovsdb.Ovsdb;
import dev.holdfast.core.statistics.Counters;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;

/**
 * All that the core offers apps, in a daemon or offline.
 *
 * @param sender sends a packet-out, or drops it
 * @param inherited gives the rules of a slot that a switch had when it connected
 */
public record Services(
    Loops loops,
    Programs programs,
    Counters counters,
    MeterRegistry metrics,
    BiConsumer<DatapathId, Message> sender,
    BiFunction<DatapathId, Integer, List<Rule>> inherited,
    Optional<Ovsdb> ovsdb,
    Mode mode) {
  /** What is behind the services. */
  public enum Mode {
    /** Switches. An app's exceptions are logged and contained. */
    LIVE,
    /** A model that sends packets. Exceptions escape, to fail the test. */
    MODELLED,
    /** Nothing: see {@link AppContext#isOffline}. Exceptions escape. */
    OFFLINE
  }

  boolean isLive() {
    return mode == Mode.LIVE;
  }
}
