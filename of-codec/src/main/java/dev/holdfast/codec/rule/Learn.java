package dev.holdfast.codec.rule;

import dev.holdfast.codec.match.Bits;
import java.util.List;
import java.util.StringJoiner;

/**
 * Open vSwitch's {@code learn} action: the switch adds a rule made from the packet at hand, or
 * replaces one with the same match and priority. Timeouts are whole seconds; 0 is none.
 *
 * @param flags {@link #SEND_FLOW_REMOVED} and {@link #DELETE_LEARNED}
 */
public record Learn(
    int table,
    int priority,
    int idleTimeout,
    int hardTimeout,
    long cookie,
    int flags,
    List<Spec> specs)
    implements Action {
  public static final int SEND_FLOW_REMOVED = 1;

  /** The learnt rules go when the last rule that learns into their table and cookie goes. */
  public static final int DELETE_LEARNED = 2;

  public Learn {
    specs = List.copyOf(specs);
  }

  /** One part of the learnt rule. */
  public sealed interface Spec {}

  /** The learnt rule matches {@code target} against the value that {@code source} has now. */
  public record MatchField(Subfield target, Subfield source) implements Spec {
    @Override
    public String toString() {
      return target.equals(source) ? target.toString() : target + "=" + source;
    }
  }

  /** The learnt rule matches {@code target} against a constant. */
  public record MatchValue(Subfield target, Bits value) implements Spec {
    @Override
    public String toString() {
      return target + "=" + value;
    }
  }

  /** The learnt rule loads the value that {@code source} has now into {@code target}. */
  public record LoadField(Subfield target, Subfield source) implements Spec {
    @Override
    public String toString() {
      return "load:" + source + "->" + target;
    }
  }

  /** The learnt rule loads a constant into {@code target}. */
  public record LoadValue(Subfield target, Bits value) implements Spec {
    @Override
    public String toString() {
      return "load:" + value + "->" + target;
    }
  }

  @Override
  public String toString() {
    StringJoiner words =
        new StringJoiner(",", "learn(", ")").add("table=" + table).add("priority=" + priority);
    if (idleTimeout != 0) {
      words.add("idle_timeout=" + idleTimeout);
    }
    if (hardTimeout != 0) {
      words.add("hard_timeout=" + hardTimeout);
    }
    if (cookie != 0) {
      words.add("cookie=" + Bits.of(cookie));
    }
    if ((flags & SEND_FLOW_REMOVED) != 0) {
      words.add("send_flow_rem");
    }
    if ((flags & DELETE_LEARNED) != 0) {
      words.add("delete_learned");
    }
    specs.forEach(spec -> words.add(spec.toString()));
    return words.toString();
  }
}
