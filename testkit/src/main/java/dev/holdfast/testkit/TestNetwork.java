package dev.holdfast.testkit;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.collect.Iterables;
import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.settings.NoSettings;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.offline.OfflineController;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.verifier.analysis.Question;
import dev.holdfast.verifier.analysis.Report;
import dev.holdfast.verifier.analysis.Verifier;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.topology.Shapes;
import dev.holdfast.verifier.walk.Names;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Probes;
import dev.holdfast.verifier.walk.Verdict;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs real apps, under the real core, on a modelled network with a clock that the test moves.
 * There are no threads and no sockets: each call returns when all that it caused is done, and an
 * app's exception comes out of the call that led to it.
 *
 * <pre>{@code
 * TestNetwork network = TestNetwork.of("ring:4").start(new MyApp());
 * network.failLink("s1-s2");
 * network.send("h1", "h2").assertDelivered();
 * }</pre>
 *
 * <p>Hosts are {@code hN}. Links are {@code s1-s2}, or {@code s1:2} among parallel ones.
 */
public final class TestNetwork {
  /** The apps' clock and the switches' move together in steps of this length. */
  private static final Duration TICK = Duration.ofMillis(10);

  private final ModelSwitches switches = new ModelSwitches();
  private final Faults faults = new Faults();
  private final Frames frames = new Frames();
  private final List<EnabledApp<?>> apps = new ArrayList<>();
  private final OfflineController controller;
  private Network network;
  private boolean controllerRuns = true;

  private TestNetwork(Network network, boolean offline) {
    this.network = network;
    controller = new OfflineController(List.of(), switches::receive, switches.counters, offline);
  }

  /** Takes a shape such as {@code fattree:4}, or links such as {@code h1-s1 s1-s2 s2-h2}. */
  public static TestNetwork of(String topology) {
    return of(Shapes.network(topology));
  }

  /**
   * Apps see {@link AppContext#isOffline} as false, and so wait for traffic if that is their way.
   */
  public static TestNetwork of(Network network) {
    return new TestNetwork(network, false);
  }

  /** Makes a network whose apps plan as though every host were talking, as for the verifier. */
  public static TestNetwork offline(String topology) {
    return offline(Shapes.network(topology));
  }

  public static TestNetwork offline(Network network) {
    return new TestNetwork(network, true);
  }

  /** Starts an app beside those that run already. */
  public <S extends Record> TestNetwork start(App<S> app, S settings) {
    checkState(controllerRuns, "the controller is stopped");
    List<EnabledApp<?>> more = new ArrayList<>(apps);
    more.add(new EnabledApp<>(app, settings));
    controller.setApps(more);
    apps.add(Iterables.getLast(more));
    return tellController();
  }

  public TestNetwork start(App<NoSettings> app) {
    return start(app, new NoSettings());
  }

  /** Takes both ends' carrier away. A running controller knows at once, and its apps react. */
  public TestNetwork failLink(String link) {
    faults.links.add(link(link).undirected());
    return tellController();
  }

  /** Loses what is sent over a link in both directions. Neither ports nor the controller notice. */
  public TestNetwork silenceLink(String link) {
    faults.silentPorts.addAll(List.of(link(link).from(), link(link).to()));
    return this;
  }

  public TestNetwork restoreLink(String link) {
    faults.links.remove(link(link).undirected());
    faults.silentPorts.removeAll(List.of(link(link).from(), link(link).to()));
    return tellController();
  }

  /** Takes a switch away, with its links and hosts. */
  public TestNetwork failSwitch(String name) {
    faults.switches.add(switchId(name));
    return tellController();
  }

  public TestNetwork restoreSwitch(String name) {
    faults.switches.remove(switchId(name));
    return tellController();
  }

  /** Changes the wiring or the hosts, and mends all that had failed. */
  public TestNetwork rewire(Network changed) {
    network = changed;
    faults.links.clear();
    faults.switches.clear();
    faults.silentPorts.clear();
    return tellController();
  }

  /**
   * Freezes the apps: they get no packets, changes or timers, and the switches are on their own.
   */
  public TestNetwork stopController() {
    controllerRuns = false;
    return this;
  }

  /** Lets the apps carry on, and shows them the network as it is now. */
  public TestNetwork resumeController() {
    controllerRuns = true;
    return tellController();
  }

  /** Moves the clock: timers run, rules expire, and at the end the ports' counters are read. */
  public TestNetwork advance(Duration time) {
    for (Duration left = time; left.compareTo(Duration.ZERO) > 0; left = left.minus(TICK)) {
      Duration step = Collections.min(List.of(left, TICK));
      switches.advance(step, controllerRuns ? controller::ruleRemoved : (id, removed) -> {});
      if (controllerRuns) {
        controller.advance(step);
        exchange().drain(null);
      }
    }
    switches.counters.refreshPorts();
    return this;
  }

  /** Sends a ping's request, and whatever the apps send on in answer. */
  public Outcome send(String from, String to) {
    return send(from, to, "icmp");
  }

  /** Sends one packet of traffic such as {@code udp,tp_dst=5001}. */
  public Outcome send(String from, String to, String traffic) {
    return send(from, to, traffic, 1);
  }

  /** Sends a packet that the counters take for {@code count} packets of 1,000 bytes. */
  public Outcome send(String from, String to, String traffic, long count) {
    return send(host(from), host(to), Match.parse(traffic), count);
  }

  /** Sends an ARP request. It is delivered if every host that can be reached gets it once. */
  public Outcome broadcast(String from) {
    return send(host(from), null, Probes.BROADCAST, 1);
  }

  private Outcome send(Host from, @Nullable Host to, Match traffic, long count) {
    Headers packet =
        Probes.between(from, to, traffic)
            .orElseThrow(
                () ->
                    new IllegalArgumentException(
                        "no packet between these hosts matches " + traffic));
    List<Host> hosts = network.hosts();
    return exchange().send(hosts.indexOf(from), to == null ? -1 : hosts.indexOf(to), packet, count);
  }

  /** Pings from each host to each other, and fails unless all that still have a path arrive. */
  public TestNetwork assertAllDelivered() {
    for (Host from : faults.visiblePartOf(network).hosts()) {
      for (Host to : network.hosts()) {
        if (!from.location().equals(to.location())) {
          Outcome outcome = send(from, to, Match.ANY, 1);
          if (outcome.verdict() != Verdict.DISCONNECTED) {
            outcome.assertDelivered();
          }
        }
      }
    }
    return this;
  }

  /** Verifies the rules as they are now, for up to this many more failed links. */
  public Report verify(int failures) {
    return verify(Question.upTo(failures));
  }

  /**
   * Verifies the rules as they are now. What has failed stays failed; the apps' claims are added.
   */
  public Report verify(Question question) {
    checkState(faults.silentPorts.isEmpty(), "the verifier takes failures to be noticed");
    NetworkModel model =
        new NetworkModel(
            network, id -> new Datapath(switches.rules(id, controller), controller.groups(id)));
    List<String> failed = new ArrayList<>(faults.outage(model).names());
    failed.addAll(question.failed());
    List<Match> claims = new ArrayList<>(question.claims());
    apps.forEach(app -> claims.addAll(app.needs().claims()));
    return new Verifier(model).verify(question.withFailed(failed).withClaims(claims));
  }

  /** Fails, with the verifier's report, unless any {@code failures} links may fail unaided. */
  public TestNetwork assertSurvives(int failures) {
    Report report = verify(failures);
    if (report.violations() > 0) {
      throw new AssertionError(report);
    }
    return this;
  }

  /** Returns a switch's rules: the core's, the apps' as rewritten, and sent and learnt ones. */
  public List<Rule> rules(String switchName) {
    return switches.rules(switchId(switchName), controller);
  }

  public List<Group> groups(String switchName) {
    return controller.groups(switchId(switchName));
  }

  /** Returns what an app {@linkplain AppContext#report reports}. */
  public Object state(String app) {
    return controller.state(app);
  }

  /** Returns the whole network, failed parts included. */
  public Network network() {
    return network;
  }

  public Host host(String name) {
    return Names.host(network, name);
  }

  private Link link(String name) {
    return Names.link(network.topology(), name);
  }

  private DatapathId switchId(String name) {
    return Names.switchNamed(network.topology(), name).id();
  }

  private TestNetwork tellController() {
    if (controllerRuns) {
      controller.setNetwork(faults.visiblePartOf(network));
      exchange().drain(null);
    }
    return this;
  }

  private Exchange exchange() {
    return new Exchange(
        () -> switches.model(network, controller),
        switches,
        faults,
        frames,
        controllerRuns ? controller::packetArrived : arrival -> {});
  }
}
