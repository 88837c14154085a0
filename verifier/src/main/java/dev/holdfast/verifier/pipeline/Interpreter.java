package dev.holdfast.verifier.pipeline;

import dev.holdfast.codec.match.Bits;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Group.Bucket;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Learn;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.rule.Subfield;
import dev.holdfast.verifier.pipeline.Passage.Mishap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes one packet through one switch. Where OpenFlow leaves room, it follows Open vSwitch. */
final class Interpreter {
  private static final int MAX_DEPTH = 64;
  private static final int MAX_STEPS = 4096;
  private static final int MAX_WATCH_DEPTH = 32;

  private record Taken(Group group, Bucket bucket) {
    @Override
    public String toString() {
      return "group " + Integer.toUnsignedString(group.id()) + ": " + bucket;
    }
  }

  private record Miss(int table) {
    @Override
    public String toString() {
      return "table=" + table + ": no rule matches";
    }
  }

  private final Datapath datapath;
  private final Surroundings surroundings;
  private final Passage passage = new Passage();
  private final List<Action> actionSet = new ArrayList<>();
  private Headers packet;
  private @Nullable Rule rule;
  private int table = -1;
  private int depth;
  private int steps;
  private boolean poppedLabel;
  private boolean abandoned;

  Interpreter(Datapath datapath, Surroundings surroundings, int inPort, Headers packet) {
    this.datapath = datapath;
    this.surroundings = surroundings;
    this.packet = packet.copy();
    Layout.put(this.packet.words, Field.IN_PORT, inPort);
  }

  Passage run(List<Action> actions) {
    try {
      execute(actions);
      if (!actionSet.isEmpty()) {
        List<Action> ordered = ActionSets.order(actionSet);
        passage.trail.add("action set: " + Action.print(ordered));
        execute(ordered);
      }
    } catch (Unmodelled unknown) {
      note(Mishap.UNMODELLED, "cannot model " + unknown.getMessage());
    }
    if (abandoned) {
      passage.outputs.clear();
    }
    return passage;
  }

  private void enter(int number) {
    if (!mayGoOn()) {
      return;
    }
    if (poppedLabel) {
      packet.parseAgain();
      poppedLabel = false;
    }
    Rule found = lookUp(number);
    passage.trail.add(found == null ? new Miss(number) : found);
    if (found != null) {
      int caller = table;
      int deeper = number <= caller ? 1 : 0;
      table = number;
      rule = found;
      depth += deeper;
      follow(found);
      depth -= deeper;
      table = caller;
    }
  }

  private boolean mayGoOn() {
    if (!abandoned && (depth >= MAX_DEPTH || ++steps > MAX_STEPS)) {
      note(Mishap.LOOP, "the tables and groups call each other without end");
      abandoned = true;
    }
    return !abandoned;
  }

  private @Nullable Rule lookUp(int number) {
    Rule given = best(datapath.table(number));
    Rule added = best(surroundings.added().table(number));
    if (added == null || (given != null && given.priority() > added.priority())) {
      return given;
    }
    if (given != null && given.priority() == added.priority() && !given.id().equals(added.id())) {
      requireAlike(given, added);
    }
    return added;
  }

  private @Nullable Rule best(Subtable[] subtables) {
    Rule best = null;
    Rule rival = null;
    int priority = 0;
    int senderPriority = -1;
    for (int i = 0; i < subtables.length && subtables[i].topPriority() >= priority; i++) {
      senderPriority =
          Math.max(senderPriority, subtables[i].senderPriority(packet.words, surroundings));
      passage.dependsOnDestination |= subtables[i].readsDestination;
      Rule found = subtables[i].find(packet.words);
      if (found != null && (best == null || found.priority() > priority)) {
        best = found;
        priority = found.priority();
        rival = null;
      } else if (found != null && best != null && found.priority() == priority) {
        rival = found.instructions().equals(best.instructions()) ? rival : found;
      }
    }
    passage.dependsOnSender |= senderPriority >= priority;
    if (best != null && rival != null) {
      requireAlike(best, rival);
    }
    if (best != null && !best.match().foreign().isEmpty()) {
      throw new Unmodelled("a match on a field that Holdfast does not know, in " + best);
    }
    return best;
  }

  private static void requireAlike(Rule one, Rule other) {
    if (!one.instructions().equals(other.instructions())) {
      throw new Unmodelled(
          "a switch's choice between two rules of one priority: " + one + " and " + other);
    }
  }

  private void follow(Rule found) {
    Instructions instructions = found.instructions();
    if (!instructions.foreign().isEmpty()) {
      throw new Unmodelled("an instruction that Holdfast does not know");
    }
    if (!execute(instructions.apply())) {
      return;
    }
    if (instructions.clear()) {
      actionSet.clear();
    }
    if (!instructions.write().isEmpty()) {
      actionSet.addAll(instructions.write());
    }
    if (instructions.metadataMask() != 0) {
      long kept = packet.get(Field.METADATA) & ~instructions.metadataMask();
      Layout.put(packet.words, Field.METADATA, kept | instructions.metadata());
    }
    if (instructions.gotoTable() != 0) {
      enter(instructions.gotoTable());
    }
  }

  /** Returns false if an action ended the list early. */
  private boolean execute(List<Action> actions) {
    for (int i = 0; i < actions.size(); i++) {
      if (i + 1 < actions.size() && onlyParseAgain(actions.get(i), actions.get(i + 1))) {
        poppedLabel = true;
        i++;
      } else if (abandoned || !execute(actions.get(i))) {
        return false;
      }
    }
    return true;
  }

  /** A label pushed and popped at once changes nothing, but makes the switch see an inner tag. */
  private boolean onlyParseAgain(Action first, Action second) {
    return first instanceof Action.PushMpls
        && second instanceof Action.PopMpls pop
        && pop.etherType() == packet.get(Field.ETH_TYPE)
        && !packet.has(Field.MPLS_LABEL);
  }

  private boolean execute(Action action) {
    if (action instanceof Action.Output output) {
      output(output.port());
    } else if (action instanceof Action.ToGroup group) {
      return runGroup(group.id());
    } else if (action instanceof Action.SetField set) {
      write(set.field(), set.value());
    } else if (action instanceof Action.PushVlan push) {
      packet.pushVlan(push.etherType());
    } else if (action instanceof Action.PopVlan) {
      packet.popVlan();
    } else if (action instanceof Action.Resubmit resubmit) {
      Rule caller = rule;
      enter(resubmit.table());
      rule = caller;
    } else if (action instanceof Action.Load load) {
      write(load.target(), Bits.of(load.value()));
    } else if (action instanceof Action.Move move) {
      if (packet.has(move.source().field())) {
        write(move.target(), read(move.source()));
      }
    } else if (action instanceof Learn learn) {
      passage.learnt.add(Learning.rule(learn, this::read));
    } else if (action instanceof Action.PushMpls push) {
      if (!packet.pushMpls(push.etherType())) {
        passage.trail.add("dropped: no room for a fourth MPLS label");
        abandoned = true;
      }
    } else if (action instanceof Action.PopMpls pop) {
      packet.popMpls(pop.etherType());
      poppedLabel = true;
    } else if (action instanceof Action.DecrementTtl) {
      if (!packet.decrementTtl()) {
        note(Mishap.LOOP, "the time to live ran out");
        return false;
      }
    } else if (!(action instanceof Action.SetQueue) && !ActionSets.isNote(action)) {
      throw new Unmodelled("the action " + action);
    }
    return true;
  }

  private Bits read(Subfield part) {
    passage.touch(part.field());
    return packet.bits(part.field()).shiftRight(part.offset()).and(Bits.ones(part.width()));
  }

  private void write(Subfield part, Bits value) {
    Bits mask = Bits.ones(part.width()).shiftLeft(part.offset());
    Bits kept = packet.bits(part.field()).andNot(mask);
    write(part.field(), kept.or(value.shiftLeft(part.offset()).and(mask)));
  }

  private void write(Field field, Bits value) {
    passage.touch(field);
    packet.set(field, value);
  }

  private void output(int port) {
    int inPort = (int) packet.get(Field.IN_PORT);
    switch (port) {
      case Ports.TABLE -> enter(0);
      case Ports.IN_PORT -> emit(inPort);
      case Ports.CONTROLLER -> emit(port);
      case Ports.NORMAL -> throw new Unmodelled("NORMAL, the switch's own learning bridge");
      case Ports.FLOOD, Ports.ALL ->
          Arrays.stream(surroundings.ports()).filter(each -> each != inPort).forEach(this::emit);
      default -> {
        if (port == inPort) {
          passage.trail.add("output to the ingress port is ignored");
        } else {
          emit(port);
        }
      }
    }
  }

  private void emit(int port) {
    if (port == 0 || port == Ports.ANY) {
      passage.trail.add("there is no ingress port to send back to");
      return;
    }
    passage.outputs.add(
        new Passage.Output(port, packet.onWire(), (int) packet.get(Field.IN_PORT), rule));
  }

  private boolean runGroup(int id) {
    Group group = datapath.group(id);
    if (group == null) {
      passage.trail.add("there is no group " + Integer.toUnsignedString(id));
      return false;
    }
    if (!mayGoOn()) {
      return false;
    }
    if (group.type() == Group.Type.ALL || group.type() == Group.Type.INDIRECT) {
      group.buckets().forEach(bucket -> runBucket(group, bucket));
      return true;
    }
    Bucket chosen = group.type() == Group.Type.SELECT ? select(group) : firstLive(group, 0);
    if (chosen == null) {
      note(Mishap.NO_LIVE_BUCKET, "group " + Integer.toUnsignedString(id) + ": no bucket is live");
    } else {
      runBucket(group, chosen);
    }
    return true;
  }

  private void runBucket(Group group, Bucket bucket) {
    passage.trail.add(new Taken(group, bucket));
    Headers outside = packet;
    boolean poppedOutside = poppedLabel;
    packet = outside.copy();
    depth++;
    execute(ActionSets.order(bucket.actions()));
    depth--;
    packet = outside;
    poppedLabel = poppedOutside;
  }

  /** A bucket that is repeated, to spread the hash, counts as one choice. */
  private @Nullable Bucket select(Group group) {
    boolean weighted = group.buckets().stream().anyMatch(bucket -> bucket.weight() > 0);
    List<Bucket> live =
        group.buckets().stream()
            .filter(bucket -> (!weighted || bucket.weight() > 0) && isLive(bucket, 0))
            .distinct()
            .toList();
    return live.isEmpty()
        ? null
        : live.get(live.size() == 1 ? 0 : surroundings.choose(live.size()));
  }

  private @Nullable Bucket firstLive(Group group, int watchDepth) {
    for (Bucket bucket : group.buckets()) {
      if (isLive(bucket, watchDepth)) {
        return bucket;
      }
    }
    return null;
  }

  private boolean isLive(Bucket bucket, int watchDepth) {
    if (watchDepth >= MAX_WATCH_DEPTH) {
      throw new Unmodelled("groups that watch each other in a circle");
    }
    int port = bucket.watchPort();
    if (port == Ports.CONTROLLER || (port != Ports.ANY && surroundings.isLive(port))) {
      return true;
    }
    if (bucket.watchGroup() == Group.ANY) {
      return port == Ports.ANY;
    }
    Group watched = datapath.group(bucket.watchGroup());
    return watched != null && firstLive(watched, watchDepth + 1) != null;
  }

  private void note(Mishap mishap, String remark) {
    passage.mishaps.add(mishap);
    passage.trail.add(remark);
  }
}
