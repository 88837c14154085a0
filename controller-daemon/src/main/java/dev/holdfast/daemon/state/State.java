package dev.holdfast.daemon.state;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.ActionParser;
import dev.holdfast.core.operations.StaticRule;
import java.util.List;
import java.util.Map;

/**
 * What operators have asked for through the API, as the state file holds it.
 *
 * @param rules the static rules, by name
 */
public record State(Map<String, SavedRule> rules, List<SavedLink> drained) {
  static final State EMPTY = new State(Map.of(), List.of());

  /** A static rule. */
  public record SavedRule(
      @JsonProperty("switch") DatapathId switchId, int priority, Match match, String actions) {
    public SavedRule {
      // A damaged file is refused when it is read, with the line.
      var unused = new StaticRule(switchId, priority, match, ActionParser.parse(actions, match));
    }

    static SavedRule of(StaticRule rule) {
      return new SavedRule(
          rule.switchId(), rule.priority(), rule.match(), Action.print(rule.actions()));
    }

    StaticRule toRule() {
      return new StaticRule(switchId, priority, match, ActionParser.parse(actions, match));
    }
  }

  /** One end of a link. */
  public record End(@JsonProperty("switch") DatapathId switchId, int port) {}

  /** A link that is out of service. */
  public record SavedLink(End a, End b) {
    static SavedLink of(Link link) {
      return new SavedLink(
          new End(link.from().switchId(), link.from().number()),
          new End(link.to().switchId(), link.to().number()));
    }

    Link toLink() {
      return new Link(new PortId(a.switchId(), a.port()), new PortId(b.switchId(), b.port()))
          .undirected();
    }
  }
}
