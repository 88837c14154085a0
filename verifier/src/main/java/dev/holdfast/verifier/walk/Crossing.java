package dev.holdfast.verifier.walk;

import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.pipeline.Passage;
import dev.holdfast.verifier.pipeline.Passage.Mishap;
import dev.holdfast.verifier.pipeline.Surroundings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One packet's way across one switch, and where each copy went from there. */
final class Crossing implements Surroundings {
  /**
   * A copy that left the switch.
   *
   * @param next the port at which it arrives, if that is a switch's
   * @param ending what became of it otherwise
   */
  record Exit(Passage.Output output, @Nullable Jack next, Fate ending) {}

  private static final int[] NO_LINKS = {};

  private final NetworkModel model;
  private final int switchIndex;
  private final Outage outage;
  private final Datapath added;
  private final Choices choices;
  private boolean hashed;

  final List<Exit> exits = new ArrayList<>(2);

  /** The links whose state mattered: each as its index if it was up, or else the complement. */
  int[] consulted = NO_LINKS;

  /** What became of the copies that went to no other switch. */
  Fate fate = Fate.NOTHING;

  Crossing(NetworkModel model, int switchIndex, Outage outage, Datapath added, Choices choices) {
    this.model = model;
    this.switchIndex = switchIndex;
    this.outage = outage;
    this.added = added;
    this.choices = choices;
  }

  /** Follows the passage's outputs to the ends of their cables. */
  void follow(Passage passage, Headers sent) {
    for (Passage.Output output : passage.outputs()) {
      Jack jack = model.jack(switchIndex, output.port());
      Exit exit =
          jack != null && jack.peer != null && carries(jack)
              ? new Exit(output, jack.peer, Fate.NOTHING)
              : new Exit(output, null, ending(jack, output, sent));
      exits.add(exit);
      fate = fate.plus(exit.ending(), 0);
    }
    fate =
        fate.with(
            (exits.isEmpty() ? Verdict.DROPPED.bit() : 0)
                | (passage.met(Mishap.NO_LIVE_BUCKET) ? Verdict.NO_LIVE_BUCKET.bit() : 0)
                | (passage.met(Mishap.LOOP) ? Verdict.LOOP.bit() : 0)
                | (passage.met(Mishap.UNMODELLED) ? Verdict.UNMODELLED.bit() : 0)
                | (passage.dependsOnSender() ? Fate.PERSONAL : 0)
                | (hashed || !passage.learnt().isEmpty() ? Fate.VARIES : 0));
  }

  private Fate ending(@Nullable Jack jack, Passage.Output output, Headers sent) {
    if (jack == null) {
      return lost(output.port() == Ports.CONTROLLER ? Verdict.CONTROLLER : Verdict.MISDELIVERED);
    }
    if (jack.hosts.isEmpty() && !jack.fabric && jack.peer == null) {
      return lost(Verdict.MISDELIVERED);
    }
    if (jack.hosts.isEmpty() || !carries(jack)) {
      return lost(Verdict.DEAD_LINK);
    }
    long destination = output.packet().get(Field.ETH_DST);
    BitSet takers = jack.hosts;
    if ((destination & MacAddress.MULTICAST_BIT) == 0) {
      int host = model.hostIndex(destination);
      takers = new BitSet();
      if (host >= 0 && jack.hosts.get(host)) {
        takers.set(host);
      }
    }
    if (takers.isEmpty()) {
      return lost(destination == sent.get(Field.ETH_DST) ? Verdict.MISDELIVERED : Verdict.ALTERED);
    }
    return output.packet().isWrappedLike(sent) ? new Fate(takers, 0, 0) : lost(Verdict.ALTERED);
  }

  private static Fate lost(Verdict why) {
    return Fate.NOTHING.with(why.bit());
  }

  private boolean carries(Jack jack) {
    return isLive(jack) && !outage.isSilent(jack.id);
  }

  private boolean isLive(Jack jack) {
    if (jack.link < 0) {
      return jack.up && !jack.hasLostItsLink();
    }
    boolean down = outage.isDown(jack.link);
    int seen = down ? ~jack.link : jack.link;
    if (consulted.length == 0 || consulted[consulted.length - 1] != seen) {
      consulted = Arrays.copyOf(consulted, consulted.length + 1);
      consulted[consulted.length - 1] = seen;
    }
    return jack.up && !down;
  }

  @Override
  public boolean isLive(int port) {
    Jack jack = model.jack(switchIndex, port);
    return jack != null && isLive(jack);
  }

  @Override
  public int[] ports() {
    return model.portNumbers(switchIndex);
  }

  @Override
  public boolean isHost(long address) {
    return model.hostIndex(address) >= 0;
  }

  @Override
  public int choose(int count) {
    hashed = true;
    return choices.choose(count);
  }

  @Override
  public Datapath added() {
    return added;
  }
}
