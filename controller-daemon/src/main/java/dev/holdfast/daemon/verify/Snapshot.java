package dev.holdfast.daemon.verify;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.Controller;
import dev.holdfast.core.offline.OfflineController;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.walk.NetworkModel;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/**
 * A network with the rules and groups of each switch: all that the verifier needs.
 *
 * @param claims the traffic that the apps single out
 */
public record Snapshot(Network network, Map<DatapathId, Contents> contents, List<Match> claims) {
  /** One switch's rules and groups. */
  public record Contents(List<Rule> rules, List<Group> groups) {}

  /** Runs the apps' planners, and the core's, on a network with no switches behind it. */
  public static Snapshot plan(Layout layout, Network network) {
    OfflineController controller =
        new OfflineController(
            layout.shares().stream().<EnabledApp<?>>map(Layout.Share::app).toList());
    controller.setNetwork(network);
    Map<DatapathId, Contents> contents = new HashMap<>();
    for (Switch each : network.topology().switches()) {
      contents.put(
          each.id(), new Contents(controller.rules(each.id()), controller.groups(each.id())));
    }
    return new Snapshot(network, contents, claimsOf(layout));
  }

  /** Reads back what the switches hold, whoever put it there. Fails if one is not connected. */
  public static CompletableFuture<Snapshot> read(Controller controller) {
    Network network = controller.network();
    Map<DatapathId, Contents> contents = new ConcurrentHashMap<>();
    List<CompletableFuture<Void>> readings = new ArrayList<>();
    for (Switch each : network.topology().switches()) {
      readings.add(
          controller
              .readTables(each.id())
              .thenAccept(
                  tables ->
                      contents.put(
                          each.id(),
                          new Contents(
                              tables.rules().stream().map(FlowStats::rule).toList(),
                              tables.groups()))));
    }
    return CompletableFuture.allOf(readings.toArray(CompletableFuture[]::new))
        .thenApply(all -> new Snapshot(network, contents, claimsOf(controller.apps().layout())));
  }

  private static List<Match> claimsOf(Layout layout) {
    return layout.shares().stream().flatMap(share -> share.needs().claims().stream()).toList();
  }

  public Contents contents(DatapathId switchId) {
    return requireNonNull(contents.get(switchId));
  }

  public NetworkModel model() {
    Map<DatapathId, Datapath> datapaths =
        contents.keySet().parallelStream()
            .collect(
                Collectors.toMap(
                    id -> id, id -> new Datapath(contents(id).rules, contents(id).groups)));
    return new NetworkModel(network, id -> requireNonNull(datapaths.get(id)));
  }
}
