package dev.holdfast.core.flows;

import com.google.common.hash.Hashing;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.rule.Rule;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;

/**
 * One run of an app, or the core, as the holder of rules. Its slot is the same on every run.
 *
 * <p>A cookie is the byte 0x48, the slot, a bit that marks an untracked rule, and a hash of the
 * rule. The hash lets an audit recognise a rule that the switch reports in other words.
 */
public final class Owner {
  /** The part of a cookie that names its owner. */
  public static final long COOKIE_MASK = 0xffffL << 48;

  /** Group ids from here up are handed out by slot. */
  public static final int FIRST_GROUP = 0xf0000000;

  private static final long UNTRACKED = 1L << 47;
  private static final ThreadLocal<ByteBuf> SCRATCH = ThreadLocal.withInitial(Unpooled::buffer);

  private final String name;
  private final int slot;
  private final boolean rewritable;

  public Owner(String name, int slot, boolean rewritable) {
    this.name = name;
    this.slot = slot;
    this.rewritable = rewritable;
  }

  public static long cookiePrefix(int slot) {
    return (0x4800L | slot) << 48;
  }

  public static long untrackedCookie(int slot) {
    return cookiePrefix(slot) | UNTRACKED;
  }

  public static boolean isUntracked(long cookie) {
    return cookie == untrackedCookie((int) (cookie >>> 48) & 0xff);
  }

  public String name() {
    return name;
  }

  public int slot() {
    return slot;
  }

  public boolean isRewritable() {
    return rewritable;
  }

  /** Returns whether the cookie is that of a rule in a program of this slot. */
  boolean tracks(long cookie) {
    return (cookie & (COOKIE_MASK | UNTRACKED)) == cookiePrefix(slot);
  }

  long cookieFor(Rule rule) {
    ByteBuf encoded = SCRATCH.get().clear();
    FlowMod.add(rule, 0, 0).writeBody(encoded);
    long hash =
        Hashing.farmHashFingerprint64()
            .hashBytes(encoded.array(), 0, encoded.writerIndex())
            .asLong();
    return cookiePrefix(slot) | (hash & (UNTRACKED - 1));
  }
}
