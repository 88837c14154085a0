package dev.holdfast.core.pipeline;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableList;
import dev.holdfast.api.app.Needs;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.core.flows.Audit;
import dev.holdfast.core.flows.Owner;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * Which app has which tables, cookies, groups and tags. A place follows from the app's role or the
 * hash of its name, so it survives restarts, and other apps' coming and going unless hashes
 * collide.
 */
public final class Layout implements Audit.Exemptions {
  public static final int CORE_SLOT = 0;

  /** One app's place. */
  public record Share(EnabledApp<?> app, Needs needs, int slot, Pipeline pipeline) {}

  private static final int PROTECTION_SLOT = 1;
  private static final int REMAINING_SLOT = 2;
  private static final int FIRST_CLAIMED_SLOT = 3;
  private static final int CLAIMED_SLOTS = (Tables.REMAINING - Tables.CLAIMED) / Tables.BLOCK;
  private static final int WATCHER_SLOT = FIRST_CLAIMED_SLOT + CLAIMED_SLOTS;

  private static final int FIRST_ROUTING_TAG = 2048;
  private static final int TAG_BLOCK = 256;
  private static final int TAG_BLOCKS = 4;
  private static final int FIRST_PROTECTION_TAG = 3072;
  private static final int PROTECTION_TAGS = 1023;

  private final List<Share> shares;

  private Layout(List<Share> shares) {
    this.shares = shares;
  }

  /**
   * Places the apps.
   *
   * @throws IllegalArgumentException with the reason, if they cannot work together
   */
  public static Layout of(List<EnabledApp<?>> apps) {
    BitSet tableBlocks = new BitSet();
    BitSet tagBlocks = new BitSet();
    List<Share> shares = new ArrayList<>();
    for (EnabledApp<?> app :
        ImmutableList.sortedCopyOf(
            Comparator.<EnabledApp<?>, String>comparing(EnabledApp::name), apps)) {
      Share share = place(app, tableBlocks, tagBlocks);
      shares.forEach(other -> Compatibility.check(other, share));
      shares.add(share);
    }
    return new Layout(List.copyOf(shares));
  }

  private static Share place(EnabledApp<?> app, BitSet tableBlocks, BitSet tagBlocks) {
    Needs needs = app.needs();
    if (needs.role() == Needs.Role.PROTECTION) {
      return share(
          app,
          needs,
          PROTECTION_SLOT,
          Tables.PROTECTION,
          Tables.ADMISSION - Tables.PROTECTION,
          Tables.ADMISSION,
          FIRST_PROTECTION_TAG,
          PROTECTION_TAGS);
    }
    if (needs.role() == Needs.Role.NONE) {
      return share(app, needs, WATCHER_SLOT, 0, 0, 0, 0, 0);
    }
    int tags = needs.usesTags() ? TAG_BLOCK : 0;
    int firstTag =
        tags == 0
            ? 0
            : FIRST_ROUTING_TAG + TAG_BLOCK * take(tagBlocks, TAG_BLOCKS, app, "use tags");
    if (needs.role() == Needs.Role.REMAINING_TRAFFIC) {
      return share(
          app,
          needs,
          REMAINING_SLOT,
          needs.relays() ? Tables.RELAYED : Tables.REMAINING,
          Tables.BLOCK,
          Tables.REMAINING + Tables.BLOCK,
          firstTag,
          tags);
    }
    int block = take(tableBlocks, CLAIMED_SLOTS, app, "claim traffic");
    return share(
        app,
        needs,
        FIRST_CLAIMED_SLOT + block,
        Tables.CLAIMED + Tables.BLOCK * block,
        Tables.BLOCK,
        Tables.REMAINING,
        firstTag,
        tags);
  }

  private static Share share(
      EnabledApp<?> app,
      Needs needs,
      int slot,
      int firstTable,
      int tables,
      int nextTable,
      int firstTag,
      int tags) {
    return new Share(
        app,
        needs,
        slot,
        new Pipeline(
            firstTable,
            tables,
            nextTable,
            Owner.FIRST_GROUP + slot * Pipeline.GROUP_COUNT,
            firstTag,
            tags,
            Owner.untrackedCookie(slot)));
  }

  private static int take(BitSet taken, int count, EnabledApp<?> app, String purpose) {
    checkArgument(
        taken.cardinality() < count,
        "no room for %s: at most %s apps can %s",
        app.name(),
        count,
        purpose);
    int block = Math.floorMod(app.name().hashCode(), count);
    while (taken.get(block)) {
      block = (block + 1) % count;
    }
    taken.set(block);
    return block;
  }

  /** Returns the apps' places, in order of name. */
  public List<Share> shares() {
    return shares;
  }

  public boolean has(Needs.Role role) {
    return shares.stream().anyMatch(share -> share.needs().role() == role);
  }

  /** Returns whether other controllers run the switches. */
  public boolean relays() {
    return shares.stream().anyMatch(share -> share.needs().relays());
  }

  /** Names the app whose rule has this cookie; empty for the core's rules and others'. */
  public Optional<String> ownerOf(long cookie) {
    return shares.stream()
        .filter(share -> Owner.cookiePrefix(share.slot()) == (cookie & Owner.COOKIE_MASK))
        .map(share -> share.app().name())
        .findFirst();
  }

  @Override
  public boolean exempts(FlowStats rule) {
    return (Owner.isUntracked(rule.cookie()) && ownerOf(rule.cookie()).isPresent())
        || (relays()
            && rule.rule().table()
                >= Tables.RELAYED + (has(Needs.Role.REMAINING_TRAFFIC) ? Tables.BLOCK : 0));
  }

  @Override
  public boolean exempts(Group group) {
    return relays() && Integer.compareUnsigned(group.id(), Owner.FIRST_GROUP) < 0;
  }
}
