package dev.holdfast.daemon.state;

import com.google.common.collect.ImmutableSortedMap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.holdfast.api.topology.Link;
import dev.holdfast.core.operations.Operations;
import dev.holdfast.core.operations.StaticRule;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * The static rules and the drained links. A change is saved before it is made, so what has been
 * confirmed to an operator outlives the daemon. Thread-safe.
 */
public final class Overrides {
  private final StateFile file;
  private final Operations operations;
  private volatile ImmutableSortedMap<String, StaticRule> rules;
  private volatile ImmutableSortedSet<Link> drained;

  /** Puts {@code state}, which was read from the file, into force. */
  public Overrides(StateFile file, State state, Operations operations) {
    this.file = file;
    this.operations = operations;
    rules = ImmutableSortedMap.copyOf(Maps.transformValues(state.rules(), State.SavedRule::toRule));
    drained = ImmutableSortedSet.copyOf(Lists.transform(state.drained(), State.SavedLink::toLink));
    rules.forEach(operations::install);
    operations.drain(drained);
  }

  public ImmutableSortedMap<String, StaticRule> rules() {
    return rules;
  }

  /** Returns the drained links, each in its {@linkplain Link#undirected undirected} form. */
  public ImmutableSortedSet<Link> drained() {
    return drained;
  }

  /** Sets the rule with this name, or removes it. The future fails if the switch refuses. */
  public synchronized CompletableFuture<Void> setRule(String name, Optional<StaticRule> rule)
      throws IOException {
    Map<String, StaticRule> next = new HashMap<>(rules);
    next.compute(name, (key, old) -> rule.orElse(null));
    save(ImmutableSortedMap.copyOf(next), drained);
    return rule.isPresent() ? operations.install(name, rule.get()) : operations.remove(name);
  }

  public synchronized void setDrained(Link link, boolean isDrained) throws IOException {
    Set<Link> one = Set.of(link.undirected());
    save(
        rules,
        ImmutableSortedSet.copyOf(
            isDrained ? Sets.union(drained, one) : Sets.difference(drained, one)));
    operations.drain(drained);
  }

  private void save(
      ImmutableSortedMap<String, StaticRule> nextRules, ImmutableSortedSet<Link> nextDrained)
      throws IOException {
    file.write(
        new State(
            Maps.transformValues(nextRules, State.SavedRule::of),
            nextDrained.stream().map(State.SavedLink::of).toList()));
    rules = nextRules;
    drained = nextDrained;
  }
}
