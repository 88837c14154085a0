package dev.holdfast.api.flows;

import dev.holdfast.api.app.Needs;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Rule;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/**
 * An app's rules and groups. The app says what should be; the controller sends the difference,
 * confirms it, and puts it back if a switch loses it.
 *
 * <p>A future completes when every connected switch has confirmed, or when a newer call replaces
 * the work. It fails with {@link RefusedException} if a switch refuses, which is also logged.
 */
public interface Rules {
  /**
   * Makes {@code program} all that the app wants under the key. Work is proportional to the
   * program's size, so give things that change apart keys of their own. Several keys may hold the
   * same entry: the latest version is in force, and the entry stays while any key holds it.
   *
   * @param key any value with {@code equals}
   * @throws IllegalArgumentException if an entry is outside the app's {@link Pipeline}, has a
   *     timeout, or takes the place of the controller's table-miss rule
   */
  CompletableFuture<Void> install(Object key, Program program);

  default CompletableFuture<Void> remove(Object key) {
    return install(key, Program.EMPTY);
  }

  /** Sends a rule with a timeout, once. The controller neither tracks nor restores it. */
  CompletableFuture<Void> send(DatapathId switchId, Rule rule);

  /**
   * Returns whether another app protects this one's outputs, so that they work on past a dead link.
   */
  boolean areProtected();

  /** Calls the listener when a sent rule times out. The rule comes without its instructions. */
  void onExpiry(BiConsumer<DatapathId, Rule> listener);

  /**
   * Returns the app's rules that an earlier run of the controller left on the switch. They can be
   * read from when the switch first appears in the network until the controller first writes to it.
   * An app that sets paths up on demand installs them again, and a restart then changes nothing.
   */
  List<Rule> inherited(DatapathId switchId);

  /**
   * Passes all present and future entries of apps without their own protection through the
   * rewriter, in place of the one before. Install the groups that it names first, and remove those
   * of its predecessor once the future completes.
   *
   * @throws IllegalStateException unless the app has {@link Needs#protection}
   */
  CompletableFuture<Void> rewriteOutputs(OutputRewriter rewriter);

  /**
   * Lets another, unmodified controller write rules. Every switch appears to it, on a connection of
   * its own, as a switch that speaks OpenFlow 1.3 and 1.0 and consists of the guest's share. Either
   * side may come and go; the guest's entries stay meanwhile. They pass through the shim, and then
   * through the {@link OutputRewriter} in force.
   *
   * <p>When the app stops, the connections close and the guest's entries are removed, unless a
   * reload restarts the app and it asks for an equal guest: that one carries on undisturbed.
   *
   * @return completes when the guest's entries on the connected switches follow this shim
   * @throws IllegalStateException unless the app has {@link Needs#withRelay}
   * @throws IllegalArgumentException if the share overlaps another guest's, or the app's tables
   */
  CompletableFuture<Void> relay(Guest guest, Shim shim);
}
