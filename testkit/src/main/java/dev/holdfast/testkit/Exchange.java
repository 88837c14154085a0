package dev.holdfast.testkit;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNull;

import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.pipeline.Tables;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.pipeline.Passage;
import dev.holdfast.verifier.walk.Choices;
import dev.holdfast.verifier.walk.Explorer;
import dev.holdfast.verifier.walk.Fate;
import dev.holdfast.verifier.walk.Journey;
import dev.holdfast.verifier.walk.Names;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.Trace;
import dev.holdfast.verifier.walk.Verdict;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Carries packets between the modelled switches and the apps, until none is left. */
final class Exchange {
  private static final int MAX_JOURNEYS = 10_000;

  private final Supplier<NetworkModel> model;
  private final ModelSwitches switches;
  private final Faults faults;
  private final Consumer<Arrival> controller;
  private final Frames frames;
  private final List<Journey> journeys = new ArrayList<>();
  private int packetIns;

  Exchange(
      Supplier<NetworkModel> model,
      ModelSwitches switches,
      Faults faults,
      Frames frames,
      Consumer<Arrival> controller) {
    this.model = model;
    this.switches = switches;
    this.faults = faults;
    this.frames = frames;
    this.controller = controller;
  }

  /** Sends a packet that counts for {@code weight}. {@code to} is -1 for a broadcast. */
  Outcome send(int from, int to, Headers packet, long weight) {
    NetworkModel before = model.get();
    Outage outage = faults.outage(before);
    checkArgument(
        outage.spares(from),
        "%s cannot send: its switch is down",
        Names.of(before.hosts().get(from)));
    Journey first = journey().send(from, packet);
    journeys.add(first);
    finish(first, weight);
    drain(packet);
    BitSet connected = outage.hostsConnectedTo(from);
    Function<Fate, Verdict> judge =
        fate ->
            to < 0
                ? fate.forAll(from, outage.audience(from, connected))
                : fate.forHost(to, connected.get(to));
    Fate sum = Fate.NOTHING;
    List<Outcome.Receipt> receipts = new ArrayList<>();
    List<Trace> traces = new ArrayList<>();
    for (Journey journey : journeys) {
      sum = sum.plus(journey.fate(), 0);
      journey
          .receipts()
          .forEach(each -> receipts.add(receipt(before, each, !journey.equals(first))));
      Explorer.Attempt attempt = new Explorer.Attempt(Explorer.State.fresh(), journey);
      traces.add(Trace.of(before, outage, from, to, attempt, judge.apply(journey.fate())));
    }
    return new Outcome(judge.apply(sum), receipts, packetIns, traces);
  }

  /** Walks the packet-outs that are waiting, and keeps those that carry {@code sent} on. */
  void drain(@Nullable Headers sent) {
    for (int count = 0; !switches.injections.isEmpty(); count++) {
      ModelSwitches.Injection next = switches.injections.remove();
      PacketOut out = next.message();
      Headers packet = frames.decode(new Packet(out.data()));
      if (count > MAX_JOURNEYS) {
        switches.injections.clear();
        throw new AssertionError(
            "The apps and the switches pass packets round without end: " + packet);
      }
      if (!faults.switches.contains(next.switchId())) {
        boolean ours = sent != null && sent.get(Field.ETH_SRC) == packet.get(Field.ETH_SRC);
        PortId port = new PortId(next.switchId(), out.inPort());
        Journey journey =
            journey().inject(port, out.actions(), packet, ours ? requireNonNull(sent) : packet);
        if (ours) {
          journeys.add(journey);
        }
        finish(journey, 1);
      }
    }
  }

  private Journey journey() {
    NetworkModel now = model.get();
    return new Journey(now, faults.outage(now), switches.timed, new Choices());
  }

  private void finish(Journey journey, long weight) {
    switches.counters.count(journey, weight);
    for (Journey.Visit visit : journey.visits()) {
      for (Passage.Output output : visit.passage().outputs()) {
        Rule rule = output.rule();
        if (output.port() == Ports.CONTROLLER && rule != null && rule.table() != Tables.ADDRESSES) {
          packetIns++;
          PortId port = new PortId(visit.switchId(), output.inPort());
          controller.accept(new Arrival(port, rule.table(), frames.encode(output.packet())));
        }
      }
    }
  }

  private static Outcome.Receipt receipt(
      NetworkModel model, Journey.Receipt taken, boolean viaController) {
    Topology topology = model.network().topology();
    return new Outcome.Receipt(
        Names.of(model.hosts().get(taken.host())),
        taken.packet().toMatch(),
        taken.lastVisit().path().stream().map(visit -> topology.name(visit.switchId())).toList(),
        viaController);
  }
}
