package dev.holdfast.core.flows;

import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.flows.Rules;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.relay.Relay;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Every owner's programs. Any thread may call; the work is done on the rules loop, in order. */
public final class Programs {
  private final DesiredState desired;
  private final Writer writer;
  private final Loop loop;
  private final Activity activity;
  private final Map<Owner, Map<Object, Holding>> holdings = new HashMap<>();
  private final Relay relay = new Relay();
  private @Nullable Owner rewriterOwner;
  private volatile boolean rewrites;
  private volatile @Nullable Uplink uplink;

  public Programs(DesiredState desired, Writer writer, Loop loop, Activity activity) {
    this.desired = desired;
    this.writer = writer;
    this.loop = loop;
    this.activity = activity;
  }

  /** Returns the relay, which holds what other controllers write on an owner's behalf. */
  public Relay relay() {
    return relay;
  }

  /** See {@link Rules#install}. */
  public CompletableFuture<Void> install(Owner owner, Object key, Program program) {
    return Futures.submit(
        loop,
        () -> {
          Map<Object, Holding> held = holdings.computeIfAbsent(owner, none -> new HashMap<>());
          Holding holding =
              held.computeIfAbsent(
                  key, none -> new Holding(owner, desired, writer, loop, activity));
          CompletableFuture<Void> changed =
              holding
                  .change(program)
                  .whenComplete(
                      (done, failure) -> {
                        if (holding.isEmpty()) {
                          held.remove(key, holding);
                        }
                      });
          return uplink == null ? changed : uplink.install(owner, holding.serial, program);
        });
  }

  /** Completes when every call made so far has been taken up. */
  public CompletableFuture<Void> caughtUp() {
    return CompletableFuture.runAsync(() -> {}, loop);
  }

  /** See {@link Rules#send}. */
  public CompletableFuture<Void> send(Owner owner, DatapathId switchId, Rule rule) {
    return Futures.submit(
        loop,
        () ->
            writeNow(
                owner,
                switchId,
                FlowMod.add(
                    desired.rewritten(switchId, owner, rule),
                    Owner.untrackedCookie(owner.slot()),
                    FlowMod.SEND_FLOW_REMOVED)));
  }

  /** Deletes all that the owner sent, or had the switches learn. */
  public void retractAll(Owner owner, Collection<DatapathId> switches) {
    switches.forEach(
        switchId ->
            write(
                owner, switchId, FlowMod.deleteByCookie(Owner.untrackedCookie(owner.slot()), -1)));
  }

  /** Adds or deletes untracked rules. */
  public CompletableFuture<Void> write(Owner owner, DatapathId switchId, FlowMod untracked) {
    return Futures.submit(loop, () -> writeNow(owner, switchId, untracked));
  }

  private CompletableFuture<Void> writeNow(Owner owner, DatapathId switchId, FlowMod untracked) {
    return uplink == null
        ? writer.write(switchId, owner, List.of(untracked))
        : uplink.write(owner, switchId, untracked);
  }

  /** Sends every program, now and from now on, to the uplink; with null, to the switches again. */
  public CompletableFuture<Void> setUplink(@Nullable Uplink replacement) {
    return CompletableFuture.runAsync(
        () -> {
          uplink = replacement;
          if (replacement != null) {
            holdings.forEach(
                (owner, held) ->
                    held.values()
                        .forEach(
                            holding ->
                                replacement.install(owner, holding.serial, holding.program())));
          }
        },
        loop);
  }

  /** Returns whether programs go to an uplink. */
  public boolean followsLeader() {
    return uplink != null;
  }

  /** Gives whether retiring the owner would take a rule off a switch. */
  public CompletableFuture<Boolean> holdsAlone(Owner owner) {
    return CompletableFuture.supplyAsync(
        () ->
            holdings.getOrDefault(owner, Map.of()).values().stream()
                .flatMap(holding -> holding.program().rules().stream())
                .anyMatch(entry -> desired.isOnlyHeldBy(owner, entry)),
        loop);
  }

  /** Returns whether a rewriter is in force. */
  public boolean rewrites() {
    return rewrites;
  }

  /** See {@link Rules#rewriteOutputs}. */
  public CompletableFuture<Void> rewriteOutputs(Owner owner, OutputRewriter rewriter) {
    return Futures.submit(loop, () -> rewrite(owner, rewriter));
  }

  private CompletableFuture<Void> rewrite(Owner owner, OutputRewriter rewriter) {
    rewriterOwner = owner;
    rewrites = rewriter != OutputRewriter.NONE;
    List<CompletableFuture<Void>> sent = new ArrayList<>();
    desired
        .rewriteWith(rewriter, writer)
        .forEach((switchId, messages) -> sent.add(writer.write(switchId, owner, messages)));
    sent.add(relay.protectWith(rewriter));
    return Futures.on(loop, Futures.allOf(sent));
  }

  /** Gives the rules in the owner's programs, by switch, as the owner wrote them. */
  public CompletableFuture<Map<DatapathId, List<Rule>>> rulesOf(Owner owner) {
    return CompletableFuture.supplyAsync(
        () ->
            holdings.getOrDefault(owner, Map.of()).values().stream()
                .flatMap(holding -> holding.program().rules().stream())
                .collect(
                    Collectors.groupingBy(
                        Program.Entry::switchId,
                        Collectors.mapping(Program.Entry::value, Collectors.toList()))),
        loop);
  }

  /** Removes the owner's rewriter, then its programs, and then the guests that they led to. */
  public void retire(Owner owner) {
    loop.execute(
        () -> {
          if (uplink != null) {
            uplink.retire(owner);
          }
          CompletableFuture<Void> unwritten =
              owner.equals(rewriterOwner)
                  ? rewrite(owner, OutputRewriter.NONE)
                  : CompletableFuture.completedFuture(null);
          unwritten.whenComplete(
              (done, failure) -> {
                Map<Object, Holding> held =
                    Objects.requireNonNullElse(holdings.remove(owner), Map.of());
                Futures.allOf(
                        List.copyOf(held.values()).stream()
                            .map(holding -> holding.change(Program.EMPTY))
                            .toList())
                    .whenComplete((removed, refusal) -> relay.retire(owner));
              });
        });
  }
}
