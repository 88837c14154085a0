package dev.holdfast.testkit;

import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowRemoved;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.offline.OfflineController;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.TimedRules;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The switches of a test: they take the controller's messages, and keep rules with timeouts. */
final class ModelSwitches {
  /** A packet that the controller sent, which has yet to be walked. */
  record Injection(DatapathId switchId, PacketOut message) {}

  final TimedRules timed = new TimedRules();
  final ModelCounters counters = new ModelCounters();
  final Queue<Injection> injections = new ArrayDeque<>();

  private final Map<DatapathId, Datapath> datapaths = new HashMap<>();
  private @Nullable NetworkModel model;

  void receive(DatapathId switchId, Message message) {
    if (message instanceof PacketOut out) {
      injections.add(new Injection(switchId, out));
      return;
    }
    if (message instanceof FlowMod mod && mod.command() == FlowMod.Command.ADD) {
      counters.added(switchId, mod);
      if (mod.rule().expires()) {
        timed.add(switchId, mod.rule());
        return;
      }
      timed.remove(switchId, mod.rule());
    } else if (message instanceof FlowMod mod) {
      counters.removed(switchId, mod.rule());
      timed.remove(switchId, mod.rule());
    }
    datapaths.remove(switchId);
    model = null;
  }

  /** Returns the network with the installed rules; those with timeouts are in {@link #timed}. */
  NetworkModel model(Network network, OfflineController controller) {
    if (model == null || !model.network().equals(network)) {
      model =
          new NetworkModel(
              network,
              switchId ->
                  datapaths.computeIfAbsent(
                      switchId, id -> new Datapath(controller.rules(id), controller.groups(id))));
    }
    return model;
  }

  /** Returns all the rules that a switch has now. */
  List<Rule> rules(DatapathId switchId, OfflineController controller) {
    Map<Rule.Id, Rule> all = new LinkedHashMap<>();
    controller.rules(switchId).forEach(rule -> all.put(rule.id(), rule));
    timed.rules().stream()
        .filter(placed -> placed.switchId().equals(switchId))
        .forEach(placed -> all.put(placed.rule().id(), placed.rule()));
    return List.copyOf(all.values());
  }

  /** Moves the clock, and reports the expired rules whose sender asked to hear of them. */
  void advance(Duration time, BiConsumer<DatapathId, FlowRemoved> listener) {
    counters.advance(time);
    for (TimedRules.Placed gone : timed.advance(time)) {
      Rule rule = gone.rule().with(Instructions.NONE);
      int reason = rule.idleTimeout() != 0 ? FlowRemoved.IDLE_TIMEOUT : FlowRemoved.HARD_TIMEOUT;
      counters
          .removed(gone.switchId(), rule)
          .filter(mod -> (mod.flags() & FlowMod.SEND_FLOW_REMOVED) != 0)
          .map(mod -> new FlowRemoved(rule, mod.cookie(), reason, Duration.ZERO, 0, 0))
          .ifPresent(removed -> listener.accept(gone.switchId(), removed));
    }
  }
}
