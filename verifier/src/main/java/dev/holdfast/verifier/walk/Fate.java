package dev.holdfast.verifier.walk;

import com.google.common.collect.ImmutableList;
import java.util.BitSet;

/**
 * The sum of what happened to all copies of a packet from some point on.
 *
 * @param reached the hosts that took it, by index; never changed once it is here
 * @param endings a bit for each {@link Verdict} that some copy met, and the flags below
 * @param hops the links crossed by the first copy to reach a host
 */
public record Fate(BitSet reached, int endings, int hops) {
  /** Another sender's packet might fare differently. */
  static final int PERSONAL = 1 << 30;

  /** Another packet might fare differently: a switch learnt from this one, or hashed it. */
  static final int VARIES = 1 << 29;

  static final BitSet NOBODY = new BitSet();
  public static final Fate NOTHING = new Fate(NOBODY, 0, 0);

  private static final ImmutableList<Verdict> VERDICTS = ImmutableList.copyOf(Verdict.values());

  /** Adds the fate of a copy that started {@code distance} links further on. */
  public Fate plus(Fate other, int distance) {
    int all = endings | other.endings;
    if (other.reached.isEmpty()) {
      return all == endings ? this : new Fate(reached, all, hops);
    }
    if (reached.isEmpty()) {
      return new Fate(other.reached, all, other.hops + distance);
    }
    BitSet both = (BitSet) reached.clone();
    both.or(other.reached);
    return new Fate(
        both,
        reached.intersects(other.reached) ? all | Verdict.DUPLICATE.bit() : all,
        Math.min(hops, other.hops + distance));
  }

  Fate with(int more) {
    return (endings | more) == endings ? this : new Fate(reached, endings | more, hops);
  }

  public boolean met(Verdict verdict) {
    return (endings & verdict.bit()) != 0;
  }

  /** Returns whether one walk does not tell the whole story. */
  public boolean varies() {
    return (endings & VARIES) != 0;
  }

  /** Judges a packet for one host. A loop does harm even when that host is out of reach. */
  public Verdict forHost(int host, boolean connected) {
    return connected || met(Verdict.LOOP) ? judge(!reached.get(host)) : Verdict.DISCONNECTED;
  }

  /** Judges a packet that each of {@code audience} should get once, and its sender never. */
  public Verdict forAll(int sender, BitSet audience) {
    BitSet missed = (BitSet) audience.clone();
    missed.andNot(reached);
    return with(reached.get(sender) ? Verdict.DUPLICATE.bit() : 0).judge(!missed.isEmpty());
  }

  private Verdict judge(boolean missed) {
    int relevant = Verdict.LOOP.bit() | Verdict.UNMODELLED.bit() | Verdict.DUPLICATE.bit();
    int candidates =
        missed
            ? endings | Verdict.MISDELIVERED.bit()
            : (endings & relevant) | Verdict.DELIVERED.bit();
    return VERDICTS.get(Integer.numberOfTrailingZeros(candidates));
  }
}
