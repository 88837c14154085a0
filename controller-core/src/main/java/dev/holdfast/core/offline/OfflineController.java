package dev.holdfast.core.offline;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.apps.AppHost;
import dev.holdfast.core.apps.Services;
import dev.holdfast.core.flows.DesiredState;
import dev.holdfast.core.flows.Programs;
import dev.holdfast.core.flows.Writer;
import dev.holdfast.core.loop.ManualLoops;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.statistics.Counters;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/**
 * The real apps and the core's own rules on a network that the caller describes, with no
 * connections, no threads and a clock that the caller moves. Every call returns when all that it
 * caused is done. An exception from an app comes out of the call that led to it.
 */
public final class OfflineController {
  private final ManualLoops loops = new ManualLoops();
  private final DesiredState desired = new DesiredState();
  private final AppHost host;

  /** Plans for a network in which every host talks, as {@link AppContext#isOffline} describes. */
  public OfflineController(List<EnabledApp<?>> apps) {
    this(apps, (switchId, message) -> {}, new Counters() {}, true, Writer.NOBODY);
  }

  /**
   * Also shows a model of the switches what they would be sent.
   *
   * @param switches gets each flow-mod, group-mod and packet-out, and must not call back
   * @param offline what {@link AppContext#isOffline} says; false if packets will come
   * @throws IllegalArgumentException if the apps cannot work together
   */
  public OfflineController(
      List<EnabledApp<?>> apps,
      BiConsumer<DatapathId, Message> switches,
      Counters counters,
      boolean offline) {
    this(
        apps,
        switches,
        counters,
        offline,
        (switchId, owner, messages) -> {
          messages.forEach(message -> switches.accept(switchId, message));
          return CompletableFuture.completedFuture(null);
        });
  }

  private OfflineController(
      List<EnabledApp<?>> apps,
      BiConsumer<DatapathId, Message> switches,
      Counters counters,
      boolean offline,
      Writer writer) {
    Programs programs = new Programs(desired, writer, loops.create("rules"), loops.activity());
    host =
        new AppHost(
            new Services(
                loops,
                programs,
                counters,
                new SimpleMeterRegistry(),
                switches,
                (switchId, slot) -> List.of(),
                Optional.empty(),
                offline ? Services.Mode.OFFLINE : Services.Mode.MODELLED),
            loops.create("network"));
    setApps(apps);
  }

  /** Changes the apps, as a reload does. Stopped apps' rules go once a moment has passed. */
  public void setApps(List<EnabledApp<?>> apps) {
    CompletableFuture<Void> changed = host.setLayout(Layout.of(apps));
    advance(Duration.ZERO);
    changed.join();
  }

  public void setNetwork(Network network) {
    host.setNetwork(network);
    advance(Duration.ZERO);
  }

  /** Hands an app a packet. Those from the core's own tables are ignored: hosts are given. */
  public void packetArrived(Arrival arrival) {
    host.packetArrived(arrival);
    advance(Duration.ZERO);
  }

  public void ruleRemoved(DatapathId switchId, FlowRemoved removed) {
    host.ruleRemoved(switchId, removed);
    advance(Duration.ZERO);
  }

  /** Moves the clock, running the timers that fall due. */
  public void advance(Duration time) {
    loops.advance(time);
  }

  public Layout layout() {
    return host.layout();
  }

  /** Returns the switch's installed rules, as rewritten. Sent rules reach only the model. */
  public List<Rule> rules(DatapathId switchId) {
    return desired.rules(switchId).stream().map(DesiredState.Owned::value).toList();
  }

  public List<Group> groups(DatapathId switchId) {
    return desired.groups(switchId).stream().map(DesiredState.Owned::value).toList();
  }

  /** Returns what the app {@linkplain AppContext#report reports}. */
  public Object state(String app) {
    CompletableFuture<Object> state =
        host.state(app).orElseThrow(() -> new IllegalArgumentException(app + " is not enabled"));
    advance(Duration.ZERO);
    return state.join();
  }
}
