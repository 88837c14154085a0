package dev.holdfast.apps.inflex;

import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Rule;

/** The app's tables, in the order in which a packet meets them. */
enum Stage {
  /** Where did the packet enter the domain, and by what kind of port? */
  TRIAGE_PORT,
  /** Copies the mark into the metadata, because a match on the DSCP cannot have a mask. */
  TRIAGE_MARK,
  OUTBOUND_POLICY,
  OUTBOUND_INFLEX,
  /** Which switch or route is the packet bound for? */
  DESTINATION,
  /** The next hop, by source, destination and plane. */
  PATH,
  INBOUND_POLICY,
  INBOUND_INFLEX;

  int table(Pipeline pipeline) {
    return pipeline.table(ordinal());
  }

  Rule rule(Pipeline pipeline, int priority, Match match) {
    return Rule.of(table(pipeline), priority, match);
  }
}
