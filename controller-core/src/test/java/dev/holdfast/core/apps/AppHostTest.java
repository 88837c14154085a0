package dev.holdfast.core.apps;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.packets.Arrival;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.Writer;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.ThreadLoops;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.pipeline.ScriptedApp;
import dev.holdfast.core.pipeline.Tables;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Apps on real threads, where they can throw and block. */
class AppHostTest {
  private static final DatapathId SWITCH = new DatapathId(1);
  private static final Packet PACKET =
      Packet.of(new MacAddress(2), new MacAddress(1), EtherType.IPV4, out -> {});

  private final ThreadLoops loops = new ThreadLoops();
  private final Loop loop = loops.create("network");
  private final MeterRegistry metrics = new SimpleMeterRegistry();
  private final List<FlowMod> sent = new CopyOnWriteArrayList<>();
  private final Writer writer =
      (switchId, owner, messages) -> {
        if (owner.slot() != Layout.CORE_SLOT) {
          messages.forEach(message -> sent.add((FlowMod) message));
        }
        return CompletableFuture.completedFuture(null);
      };
  private final AppHost host = new AppHost(TestServices.of(loops, writer, metrics), loop);

  @BeforeEach
  void connectASwitch() {
    loop.execute(
        () ->
            host.setNetwork(
                new Network(
                    Topology.of(List.of(new Switch(SWITCH, "s1", List.of())), List.of()),
                    List.of())));
  }

  @AfterEach
  void stop() {
    loops.close();
  }

  private void run(EnabledApp<?>... apps) {
    host.setLayout(Layout.of(List.of(apps))).join();
  }

  private static Program rule(AppContext context, int priority) {
    return Program.builder()
        .add(SWITCH, Rule.of(context.pipeline().table(0), priority, Match.ANY))
        .build();
  }

  private List<String> changes() {
    return sent.stream()
        .filter(mod -> mod.command() != FlowMod.Command.DELETE)
        .map(mod -> mod.command() + " " + mod.rule().priority())
        .toList();
  }

  @Test
  void stoppingUndoesEverything() {
    CountDownLatch stopped = new CountDownLatch(1);
    AtomicReference<AppContext> leaked = new AtomicReference<>();
    run(
        new ScriptedApp(
                "a",
                Needs.remainingTraffic(),
                context -> {
                  leaked.set(context);
                  context.metrics().counter("things").increment();
                  context.onStop(stopped::countDown);
                  context.plan(network -> rule(context, 1));
                })
            .version(1));
    await().until(() -> !sent.isEmpty());
    assertThat(metrics.get("things").tag("app", "a").counter().count()).isEqualTo(1);
    run();
    await().untilAsserted(() -> assertThat(changes()).containsExactly("ADD 1", "DELETE_STRICT 1"));
    assertThat(sent).contains(FlowMod.deleteByCookie(leaked.get().pipeline().learnCookie(), -1));
    assertThat(stopped.getCount()).isZero();
    assertThat(metrics.find("things").meters()).isEmpty();
    assertThat(leaked.get().rules().install("late", rule(leaked.get(), 2)))
        .isCompletedExceptionally();
  }

  @Test
  void aRestartChangesOnlyTheRulesThatDifferAndNoOtherApp() {
    AtomicInteger starts = new AtomicInteger();
    AtomicInteger bystanderStarts = new AtomicInteger();
    EnabledApp<?> bystander =
        new ScriptedApp("b", Needs.nothing(), context -> bystanderStarts.incrementAndGet())
            .version(1);
    ScriptedApp app =
        new ScriptedApp(
            "a",
            Needs.remainingTraffic(),
            context -> {
              context.rules().install("same", rule(context, 9));
              context.rules().install("different", rule(context, starts.incrementAndGet()));
            });
    run(app.version(1), bystander);
    await().until(() -> sent.size() == 2);
    run(app.version(2), bystander);
    await()
        .untilAsserted(
            () ->
                assertThat(changes())
                    .containsExactly("ADD 9", "ADD 1", "ADD 2", "DELETE_STRICT 1"));
    assertThat(bystanderStarts).hasValue(1);
  }

  @Test
  void anAppThatFailsToStartIsUndoneAndOthersRun() {
    run(
        new ScriptedApp(
                "a",
                Needs.remainingTraffic(),
                context -> {
                  context.rules().install("mine", rule(context, 1));
                  context
                      .rules()
                      .install(
                          "trespass",
                          Program.builder().add(SWITCH, Rule.of(0, 1, Match.ANY)).build());
                })
            .version(1),
        new ScriptedApp("b", Needs.nothing(), context -> context.report(() -> "fine")).version(1));
    await().untilAsserted(() -> assertThat(changes()).containsExactly("ADD 1", "DELETE_STRICT 1"));
    assertThat(host.apps().get(0).failure().orElseThrow()).contains("not from the app's Pipeline");
    assertThat(host.state("b").orElseThrow().join()).isEqualTo("fine");
  }

  @Test
  void aPacketHandlerThatBlocksIsMovedOffTheCallersThread() {
    List<String> threads = new CopyOnWriteArrayList<>();
    CountDownLatch started = new CountDownLatch(1);
    run(
        new ScriptedApp(
                "a",
                Needs.remainingTraffic(),
                context -> {
                  context
                      .packets()
                      .onPacket(
                          arrival -> {
                            threads.add(Thread.currentThread().getName());
                            try {
                              new CountDownLatch(1).await();
                            } catch (InterruptedException e) {
                              throw new IllegalStateException(e);
                            }
                          });
                  started.countDown();
                })
            .version(1));
    Uninterruptibles.awaitUninterruptibly(started);
    String caller = Thread.currentThread().getName();
    Arrival arrival = new Arrival(new PortId(SWITCH, 1), Tables.REMAINING, PACKET);
    host.packetArrived(arrival);
    host.packetArrived(arrival);
    await().untilAsserted(() -> assertThat(threads).containsExactly(caller, "app a"));
  }
}
