package dev.holdfast.verifier.pipeline;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.collect.Interner;
import com.google.common.collect.Interners;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One switch's rules and groups, arranged for quick look-up. It is immutable. */
public final class Datapath {
  private static final Subtable[] NO_RULES = {};

  private static final int FEW_RULES = 4;

  /** Most small subtables are the same on every switch. One copy stays in the processor's cache. */
  private static final Cache<List<Rule>, Subtable> COMMON =
      CacheBuilder.newBuilder().weakValues().build();

  /** So are most groups. */
  private static final Interner<Group> GROUPS = Interners.newWeakInterner();

  /** And a destination's rules, of which there is one for each port at most. */
  private static final Interner<Rule> RULES = Interners.newWeakInterner();

  /** And whole tables of such subtables. */
  private static final Cache<List<Subtable>, Subtable[]> COMMON_TABLES =
      CacheBuilder.newBuilder().weakValues().build();

  public static final Datapath EMPTY = new Datapath(List.of(), List.of());

  private final Subtable[][] tables;
  private final int[] groupIds;
  private final Group[] groups;
  private final int ruleCount;

  public Datapath(Collection<Rule> rules, Collection<Group> groups) {
    this.groups =
        groups.stream()
            .sorted(Comparator.comparingInt(Group::id))
            .map(GROUPS::intern)
            .toArray(Group[]::new);
    groupIds = Arrays.stream(this.groups).mapToInt(Group::id).toArray();
    ruleCount = rules.size();
    tables = new Subtable[rules.stream().mapToInt(Rule::table).max().orElse(-1) + 1][];
    Map<Integer, List<Rule>> byTable =
        rules.stream().map(RULES::intern).collect(Collectors.groupingBy(Rule::table));
    Arrays.setAll(tables, table -> split(byTable.getOrDefault(table, List.of())));
  }

  private static Subtable[] split(List<Rule> rules) {
    Map<LongBuffer, List<Rule>> byMask = new LinkedHashMap<>();
    for (Rule rule : rules) {
      long[] mask = new long[Layout.WORDS];
      rule.match().terms().forEach(term -> Layout.put(mask, term.field(), term.mask()));
      byMask.computeIfAbsent(LongBuffer.wrap(mask), key -> new ArrayList<>()).add(rule);
    }
    List<Subtable> parts =
        byMask.entrySet().stream()
            .map(entry -> subtable(entry.getKey().array(), entry.getValue()))
            .sorted(Comparator.comparingInt(Subtable::topPriority).reversed())
            .toList();
    return rules.size() > 4 * FEW_RULES
        ? parts.toArray(NO_RULES)
        : COMMON_TABLES.asMap().computeIfAbsent(parts, key -> parts.toArray(NO_RULES));
  }

  private static Subtable subtable(long[] mask, List<Rule> rules) {
    return rules.size() > FEW_RULES
        ? new Subtable(mask, rules)
        : COMMON.asMap().computeIfAbsent(rules, key -> new Subtable(mask, rules));
  }

  /** Runs a packet that came by {@code inPort} through the tables. */
  public Passage receive(int inPort, Headers packet, Surroundings surroundings) {
    return apply(inPort, List.of(Action.output(Ports.TABLE)), packet, surroundings);
  }

  /** Applies actions to a packet, as a packet-out does. */
  public Passage apply(
      int inPort, List<Action> actions, Headers packet, Surroundings surroundings) {
    return new Interpreter(this, surroundings, inPort, packet).run(actions);
  }

  public int ruleCount() {
    return ruleCount;
  }

  public int groupCount() {
    return groups.length;
  }

  /** Returns a table's parts, the one with the highest priority first. */
  Subtable[] table(int number) {
    return number < tables.length ? tables[number] : NO_RULES;
  }

  @Nullable Group group(int id) {
    int at = Arrays.binarySearch(groupIds, id);
    return at < 0 ? null : groups[at];
  }
}
