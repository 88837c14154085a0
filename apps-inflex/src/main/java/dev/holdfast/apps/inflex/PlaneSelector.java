package dev.holdfast.apps.inflex;

import dev.holdfast.codec.match.Match;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Chooses a plane for a request. To add a rule of your own, list its class in {@code
 * META-INF/services/dev.holdfast.apps.inflex.PlaneSelector} of the {@code selector-jar}, and give
 * its name as {@code selector}.
 *
 * <p>It runs on switches' I/O threads, for several at once, so it must be thread-safe and quick. If
 * it throws or returns no candidate, that is logged and the built-in rule chooses.
 */
public interface PlaneSelector {
  /**
   * A plane that has a route, and that policy allows.
   *
   * @param weight that of its route; 1 for a computed plane
   * @param health 1 if no flow has lately asked to leave it, and nearer to 0 the more have
   */
  record Candidate(int plane, int weight, double health) {}

  /** Returns the name by which the configuration chooses this rule. */
  String name();

  /**
   * Returns one of the candidates.
   *
   * @param traffic the requesting packet's headers, or a prefix while requests flood in
   * @param candidates never empty, and without the flow's plane unless that is the only one
   */
  Candidate select(Match traffic, List<Candidate> candidates, RandomGenerator random);
}
