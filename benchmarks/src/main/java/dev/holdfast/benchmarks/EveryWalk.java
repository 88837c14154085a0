package dev.holdfast.benchmarks;

import dev.holdfast.api.topology.Host;
import dev.holdfast.codec.match.Match;
import dev.holdfast.daemon.config.ConfigurationReader;
import dev.holdfast.daemon.logging.Logging;
import dev.holdfast.daemon.verify.Snapshot;
import dev.holdfast.daemon.verify.TopologySource;
import dev.holdfast.verifier.analysis.Question;
import dev.holdfast.verifier.analysis.Report;
import dev.holdfast.verifier.analysis.Verifier;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.walk.Choices;
import dev.holdfast.verifier.walk.Journey;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Outage;
import dev.holdfast.verifier.walk.Probes;
import dev.holdfast.verifier.walk.TimedRules;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/**
 * The verifier's baseline: the same model on the same cores, walking every pair's packet afresh in
 * every scenario. {@code bin/experiment verify --baseline} runs it with CONFIG TOPOLOGY FAILURES.
 */
final class EveryWalk {
  private EveryWalk() {}

  public static void main(String[] arguments) {
    Logging.show(Logging.Detail.ERROR);
    NetworkModel model =
        Snapshot.plan(
                new ConfigurationReader(Path.of(arguments[0])).read().layout(),
                TopologySource.read(arguments[1]).build())
            .model();
    int failures = Integer.parseInt(arguments[2]);
    Question question = Question.upTo(failures).withTraffic(List.of(Match.ANY));
    time(
        "The verifier",
        () ->
            new Verifier(model)
                .verify(question).findings().stream().mapToLong(Report.Finding::packets).sum());
    time("Every walk", () -> everyWalk(model, failures));
  }

  private static void time(String method, LongSupplier violations) {
    long start = System.nanoTime();
    long count = violations.getAsLong();
    System.out.printf(
        Locale.ROOT, "%s\t%d\t%.2f%n", method, count, (System.nanoTime() - start) / 1e9);
  }

  private static long everyWalk(NetworkModel model, int failures) {
    List<int[]> scenarios = new ArrayList<>(List.of(new int[0]));
    for (int i = 0; i < scenarios.size() && scenarios.get(i).length < failures; i++) {
      int[] fewer = scenarios.get(i);
      for (int link = Arrays.stream(fewer).max().orElse(-1) + 1;
          link < model.links().size();
          link++) {
        scenarios.add(IntStream.concat(Arrays.stream(fewer), IntStream.of(link)).toArray());
      }
    }
    List<Host> hosts = model.hosts();
    Headers[][] packets = new Headers[hosts.size()][];
    Arrays.setAll(
        packets,
        from ->
            hosts.stream()
                .map(to -> Probes.between(hosts.get(from), to, Match.ANY).orElseThrow())
                .toArray(Headers[]::new));
    return scenarios.parallelStream()
        .mapToLong(parts -> violations(model, new Outage(model).set(parts), packets))
        .sum();
  }

  private static long violations(NetworkModel model, Outage outage, Headers[][] packets) {
    long count = 0;
    for (int from = 0; from < packets.length; from++) {
      BitSet connected = outage.hostsConnectedTo(from);
      for (int to = 0; to < packets.length; to++) {
        if (to != from) {
          Journey journey = new Journey(model, outage, new TimedRules(), new Choices());
          journey.send(from, packets[from][to]);
          count += journey.fate().forHost(to, connected.get(to)).isViolation() ? 1 : 0;
        }
      }
    }
    return count;
  }
}
