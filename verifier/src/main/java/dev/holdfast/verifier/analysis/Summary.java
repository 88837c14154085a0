package dev.holdfast.verifier.analysis;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.topology.Link;
import dev.holdfast.codec.match.Match;
import dev.holdfast.verifier.walk.Explorer;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.Probes;
import dev.holdfast.verifier.walk.Verdict;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Gathers the sweeps' results into a report. */
final class Summary {
  private final NetworkModel model;
  private final Question question;
  private final Scenarios scenarios;
  private final Tally total = new Tally(new Subject(Match.ANY, Subject.EVERYONE));
  private final Set<Match> walked = new LinkedHashSet<>();
  private final Set<Match> unsent;
  private long packets;
  private long skipped;
  private boolean complete = true;

  Summary(NetworkModel model, Question question, Scenarios scenarios) {
    this.model = model;
    this.question = question;
    this.scenarios = scenarios;
    unsent = new LinkedHashSet<>(question.allTraffic());
  }

  void add(Sweeps.Result<Tally> result) {
    total.add(result.listener());
    packets += result.senders();
    skipped += result.skipped();
    complete &= result.complete();
    if (result.senders() > 0) {
      walked.add(result.subject().traffic());
    }
    if (result.senders() + result.skipped() > 0) {
      unsent.remove(result.subject().traffic());
    }
  }

  Report report() {
    checkArgument(
        packets > 0,
        "there is nothing to verify: %s",
        skipped > 0 ? "no pair of hosts has rules yet" : "no pair of hosts sends such traffic");
    int tried = scenarios.all().size();
    int violations = total.violations();
    return new Report(
        tried,
        tried - violations,
        violations,
        scenarios.isSample(),
        scenarios.possible(),
        model.switches().size(),
        model.links().size(),
        model.hosts().size(),
        walked.stream().map(Summary::describe).toList(),
        packets,
        total.rerouted == 0
            ? new Report.Stretch(0, 1, 1)
            : new Report.Stretch(
                total.rerouted,
                round(total.stretchSum / total.rerouted),
                round(total.worstStretch)),
        Report.Spread.of(eachSwitch().map(index -> model.datapath(index).ruleCount())),
        Report.Spread.of(eachSwitch().map(index -> model.datapath(index).groupCount())),
        cutLinks(),
        total.kinds.entrySet().stream()
            .map(kind -> finding(kind.getKey(), kind.getValue()))
            .toList(),
        notes());
  }

  private Report.Finding finding(Verdict verdict, Tally.Kind kind) {
    int[] parts = scenarios.all().get(kind.firstScenario);
    return new Report.Finding(
        verdict,
        kind.scenarios.cardinality(),
        kind.packets,
        Verifier.trace(model, question, kind.firstSubject, kind.firstSource, parts));
  }

  private List<String> cutLinks() {
    Outage outage = new Outage(model);
    int[] distances = new int[model.switches().size()];
    List<String> names = new ArrayList<>();
    for (int i = 0; i < model.links().size(); i++) {
      Link link = model.links().get(i);
      outage.set(i).measure(model.indexOf(link.from().switchId()), distances);
      if (distances[model.indexOf(link.to().switchId())] < 0) {
        names.addAll(outage.names());
      }
    }
    return names;
  }

  private List<String> notes() {
    List<String> notes = new ArrayList<>();
    int[] distances = new Outage(model).measure(0, new int[model.switches().size()]);
    if (Arrays.stream(distances).anyMatch(distance -> distance < 0)) {
      notes.add("the network is in pieces even with nothing failed");
    }
    if (!model.deadEnds().isEmpty()) {
      notes.add(
          model.deadEnds().stream()
              .map(model.network().topology()::name)
              .collect(Collectors.joining(", ", "taken as down, since their links are: ", "")));
    }
    if (!total.broadcastMisses.isEmpty()) {
      notes.add(
          "in "
              + Report.count(total.broadcastMisses.cardinality(), "scenario")
              + " a broadcast such as ARP misses a host, or needs the controller");
    }
    if (skipped > 0) {
      notes.add("left out, having no rules yet: " + Report.count(skipped, "packet"));
    }
    if (!unsent.isEmpty()) {
      notes.add(
          "not checked, since no pair of hosts has the addresses: "
              + unsent.stream().map(Summary::describe).collect(Collectors.joining("; ")));
    }
    if (!complete) {
      notes.add(
          "some packets have more learnt states or select buckets than the "
              + Explorer.MAX_PACKETS
              + " that were tried");
    }
    return notes;
  }

  private IntStream eachSwitch() {
    return IntStream.range(0, model.switches().size());
  }

  private static String describe(Match traffic) {
    if (traffic.equals(Probes.BROADCAST)) {
      return "broadcast arp";
    }
    return traffic.equals(Match.ANY) ? "icmp" : traffic.toString();
  }

  private static double round(double value) {
    return Math.round(1000 * value) / 1000.0;
  }
}
