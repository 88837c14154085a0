package dev.holdfast.core.apps;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.api.app.Needs;
import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.flows.Rules;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.core.flows.Owner;
import dev.holdfast.core.loop.Activity;
import dev.holdfast.core.loop.Futures;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.pipeline.Layout;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/** One app's rules. It keeps them inside the app's share, and answers on the app's thread. */
final class AppRules implements Rules {
  private final Owner owner;
  private final Layout.Share share;
  private final Services services;
  private final Loop loop;
  private final List<BiConsumer<DatapathId, Rule>> expiryListeners = new CopyOnWriteArrayList<>();
  private volatile Map<DatapathId, List<Rule>> fromPredecessor = Map.of();
  private boolean stopped;

  AppRules(Owner owner, Layout.Share share, Services services, Loop loop) {
    this.owner = owner;
    this.share = share;
    this.services = services;
    this.loop = loop;
  }

  @Override
  public CompletableFuture<Void> install(Object key, Program program) {
    for (Program.Entry<Rule> entry : program.rules()) {
      checkPlace(entry.value());
      checkArgument(
          !entry.value().expires(),
          "a rule with a timeout must be sent, not installed: %s",
          entry.value());
    }
    for (Program.Entry<Group> entry : program.groups()) {
      int index = entry.value().id() - share.pipeline().firstGroup();
      checkArgument(
          share.pipeline().tableCount() > 0 && index >= 0 && index < Pipeline.GROUP_COUNT,
          "the group's id is not from the app's Pipeline: %s",
          entry.value());
    }
    return unlessStopped(() -> services.programs().install(owner, key, program));
  }

  @Override
  public CompletableFuture<Void> send(DatapathId switchId, Rule rule) {
    checkPlace(rule);
    checkArgument(rule.expires(), "a rule without a timeout must be installed, not sent: %s", rule);
    return unlessStopped(() -> services.programs().send(owner, switchId, rule));
  }

  @Override
  public boolean areProtected() {
    return owner.isRewritable() && services.programs().rewrites();
  }

  @Override
  public void onExpiry(BiConsumer<DatapathId, Rule> listener) {
    expiryListeners.add(listener);
  }

  @Override
  public List<Rule> inherited(DatapathId switchId) {
    return Objects.requireNonNullElseGet(
        fromPredecessor.get(switchId), () -> services.inherited().apply(switchId, share.slot()));
  }

  @Override
  public CompletableFuture<Void> rewriteOutputs(OutputRewriter rewriter) {
    checkState(
        share.needs().role() == Needs.Role.PROTECTION,
        "only an app with Needs.protection() may rewrite outputs");
    return unlessStopped(() -> services.programs().rewriteOutputs(owner, rewriter));
  }

  @Override
  public CompletableFuture<Void> relay(Guest guest, Shim shim) {
    checkState(share.needs().relays(), "only an app with Needs.withRelay() may relay");
    checkArgument(
        !guest.share().tables().contains(share.pipeline().firstTable()),
        "an app that routes can hand out only parts of the switches");
    // Counted as work, so that a predecessor's rules stay until the app has gone on from here.
    return unlessStopped(
        () -> {
          CompletableFuture<Void> relayed =
              services.programs().relay().connect(owner, owner.name(), guest, shim);
          Activity activity = services.loops().activity();
          activity.begin();
          CompletableFuture<Void> told = new CompletableFuture<>();
          relayed.thenRun(
              () -> {
                told.complete(null);
                activity.end();
              });
          return told;
        });
  }

  /** Offers the rules of the run that this one replaces, for as long as those stay installed. */
  void inherit(Map<DatapathId, List<Rule>> rules) {
    fromPredecessor = rules;
  }

  void expired(DatapathId switchId, Rule rule) {
    expiryListeners.forEach(listener -> loop.execute(() -> listener.accept(switchId, rule)));
  }

  synchronized void stop() {
    stopped = true;
  }

  /** The lock ensures that nothing is queued behind the removal that follows a stop. */
  private synchronized CompletableFuture<Void> unlessStopped(
      Supplier<CompletableFuture<Void>> call) {
    return stopped
        ? CompletableFuture.failedFuture(new IllegalStateException("the app has stopped"))
        : Futures.on(loop, call.get());
  }

  private void checkPlace(Rule rule) {
    int index = rule.table() - share.pipeline().firstTable();
    checkArgument(
        index >= 0 && index < share.pipeline().tableCount(),
        "the rule's table is not from the app's Pipeline: %s",
        rule);
    checkArgument(
        index > 0 || rule.priority() > 0 || !rule.match().equals(Match.ANY),
        "the first table's miss rule is the controller's; use priority 1: %s",
        rule);
  }
}
