package dev.holdfast.apps.fortify.backups;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.util.List;
import java.util.Set;

/**
 * Chooses the backup paths of a link. List an implementation in {@code
 * META-INF/services/dev.holdfast.apps.fortify.backups.BackupStrategy}, and the setting {@code
 * backups} selects it by name.
 *
 * <p>Give the same answer to the same question, or restarts will move tunnels.
 */
public interface BackupStrategy {
  /** Returns the value of {@code backups} that selects this strategy. */
  String name();

  /** Prepares for many requests on one topology. The chooser is used by one thread. */
  Chooser on(Topology topology);

  /** Answers requests on one topology. */
  interface Chooser {
    /**
     * Returns paths from the link's first switch to its second, in the order in which to try them.
     * The other direction uses them reversed. A path that is broken, crosses a link twice or
     * crosses a barred one is logged and left out.
     */
    List<List<Link>> choose(Request request);
  }

  /**
   * A request for backups.
   *
   * @param link the link to protect; the topology has its switches, but not the link if it is dead
   * @param count the most paths that are wanted
   * @param barred links not to cross, each as {@link Link#undirected}; {@code link} is among them
   * @param taken backups that the link already has, from which the new ones should keep apart
   */
  record Request(Link link, int count, Set<Link> barred, List<List<Link>> taken) {}
}
