package dev.holdfast.daemon.bench;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.Lists;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FrameDecoder;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * Times how long a controller takes to set up an emulated network, in which each host sends to one
 * other, and to repair it. Hosts repeat themselves once a second until they get through.
 */
public final class NetworkBenchmark {
  private static final Duration PATIENCE = Duration.ofMinutes(2);
  private static final Duration RETRY = Duration.ofSeconds(1);
  private static final Duration QUIET = Duration.ofMillis(500);
  private static final int HOSTS_PER_TURN = 100;
  private static final long SEED = 1;

  /** One failure. Times run from the port status; {@code unchanged} flow-mods changed nothing. */
  public record Repair(double firstMillis, double lastMillis, int flowMods, int unchanged) {}

  /** {@code seconds} is from the first connection to the last rule that the hosts needed. */
  public record Result(
      int switches, int links, int hosts, double seconds, int rules, List<Repair> repairs) {}

  private final Rig rig;
  private final WiredNetwork network;
  private final Random random = new Random(SEED);
  private final List<Integer> hosts;

  /** Each host sends to the next in this list. */
  private final List<Integer> circle;

  private NetworkBenchmark(Rig rig, WiredNetwork network) {
    this.rig = rig;
    this.network = network;
    hosts = IntStream.rangeClosed(1, network.hostCount()).boxed().toList();
    circle = new ArrayList<>(hosts);
    Collections.shuffle(circle, random);
  }

  /**
   * Sets the network up, and then cuts links that carry traffic, one after another.
   *
   * @throws IOException with a message for the user, if the controller does not get that far
   */
  public static Result run(Endpoint controller, Topology topology, int hostsPerSwitch, int failures)
      throws IOException {
    DatapathId first = topology.switches().get(0).id();
    checkArgument(
        topology.switches().size() > 1
            && topology.switches().stream().allMatch(each -> topology.connects(first, each.id())),
        "the topology must be connected, and have at least two switches");
    WiredNetwork network = new WiredNetwork(topology, hostsPerSwitch);
    return Rig.use(
        controller,
        rig -> {
          NetworkBenchmark benchmark = new NetworkBenchmark(rig, network);
          double seconds = benchmark.setUp();
          int rules = rig.ask(network::ruleCount);
          List<Repair> repairs = new ArrayList<>();
          for (int failure = 0; failure < failures; failure++) {
            repairs.add(benchmark.fail());
          }
          return new Result(
              topology.switches().size(),
              topology.links().size() / 2,
              network.hostCount(),
              seconds,
              rules,
              repairs);
        });
  }

  private double setUp() throws IOException {
    long started = System.nanoTime();
    for (WiredSwitch each : network.switches.values()) {
      rig.connect(new FrameDecoder(), each);
    }
    persist(
        "learnt",
        host -> {
          if (!network.isNoticed(host)) {
            network.announce(host);
          }
          return network.isNoticed(host);
        });
    return (settle().lastAt() - started) / 1e9;
  }

  private Repair fail() throws IOException {
    Link link =
        rig.ask(this::chooseLink)
            .orElseThrow(() -> new IOException("no link that carries traffic has a detour left"));
    // Choosing has held up the switches' thread, which must catch up first.
    rig.pass(QUIET.plusMillis(random.nextInt(100)));
    long cutAt =
        rig.ask(
            () -> {
              network.resetCounts();
              return network.cut(link);
            });
    rig.pass(QUIET);
    WiredNetwork.Counts counts = settle();
    return new Repair(
        (counts.firstAt() - cutAt) / 1e6,
        (counts.lastAt() - cutAt) / 1e6,
        counts.flowMods(),
        counts.unchanged());
  }

  private Optional<Link> chooseLink() {
    int offset = random.nextInt(hosts.size());
    for (int host : hosts) {
      List<Link> path = new ArrayList<>(send(host + offset).orElse(List.of()));
      Collections.shuffle(path, random);
      Optional<Link> found = path.stream().filter(network::hasDetour).findFirst();
      if (found.isPresent()) {
        return found;
      }
    }
    return Optional.empty();
  }

  /** Waits until rules alone carry every host's traffic, and have stopped changing. */
  private WiredNetwork.Counts settle() throws IOException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (System.nanoTime() - deadline < 0) {
      WiredNetwork.Counts before = rig.ask(network::counts);
      persist("given a path", host -> send(host).isPresent());
      rig.pass(QUIET);
      if (before.equals(rig.ask(network::counts))) {
        return before;
      }
    }
    throw new IOException("its rules were still changing after " + Durations.print(PATIENCE));
  }

  private Optional<List<Link>> send(int position) {
    return network.send(
        circle.get(position % circle.size()), circle.get((position + 1) % circle.size()));
  }

  /** Has each host try until it succeeds, a few at a time so that the switches keep answering. */
  private void persist(String goal, Predicate<Integer> attempt) throws IOException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    for (List<Integer> left = hosts; !left.isEmpty(); ) {
      if (System.nanoTime() - deadline > 0) {
        throw new IOException(
            left.size() + " hosts were not " + goal + " within " + Durations.print(PATIENCE));
      }
      List<Integer> failed = new ArrayList<>();
      for (List<Integer> turn : Lists.partition(left, HOSTS_PER_TURN)) {
        failed.addAll(rig.ask(() -> turn.stream().filter(attempt.negate()).toList()));
      }
      left = failed;

      rig.pass(left.isEmpty() ? Duration.ZERO : RETRY);
    }
  }
}
