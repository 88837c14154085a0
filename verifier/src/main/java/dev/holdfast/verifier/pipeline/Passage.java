package dev.holdfast.verifier.pipeline;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What one switch did with one packet. */
public final class Passage {
  /**
   * A copy that left, by an ordinary port, {@link Ports#LOCAL} or {@link Ports#CONTROLLER}.
   *
   * @param inPort the ingress port as the switch saw it then, which a rule can change
   * @param rule the rule in force, or null in a packet-out's own actions
   */
  public record Output(int port, Headers packet, int inPort, @Nullable Rule rule) {}

  /** Something that kept the packet, or a copy, from going on. */
  public enum Mishap {
    NO_LIVE_BUCKET,
    /** The time to live ran out, or the tables or groups call each other without end. */
    LOOP,
    UNMODELLED
  }

  final List<Output> outputs = new ArrayList<>(2);
  final List<Rule> learnt = new ArrayList<>();
  final Set<Mishap> mishaps = EnumSet.noneOf(Mishap.class);

  /** The rules hit and the remarks made, in order. They become text only if someone asks. */
  final List<Object> trail = new ArrayList<>();

  boolean dependsOnSender;
  boolean dependsOnDestination;

  Passage() {}

  public List<Output> outputs() {
    return outputs;
  }

  /** Returns the rules that {@code learn} actions made. This packet did not see them. */
  public List<Rule> learnt() {
    return learnt;
  }

  public boolean met(Mishap mishap) {
    return mishaps.contains(mishap);
  }

  /** Returns false only if the same packet from any other host would have fared the same. */
  public boolean dependsOnSender() {
    return dependsOnSender;
  }

  /** Returns false only if no rule looked at, or set, where the packet is going. */
  public boolean dependsOnDestination() {
    return dependsOnDestination;
  }

  /** Notes that an action read or wrote the field. */
  void touch(Field field) {
    dependsOnSender |= Layout.includes(Layout.SENDER, field);
    dependsOnDestination |= Layout.includes(Layout.DESTINATION, field);
  }

  /** Returns the rules that matched, in order. */
  public List<Rule> rules() {
    return trail.stream().filter(Rule.class::isInstance).map(Rule.class::cast).toList();
  }

  /** Tells what happened, a line for each rule, bucket or mishap. */
  public List<String> explain() {
    return trail.stream().map(Object::toString).toList();
  }
}
