package dev.holdfast.core.topology;

import static java.util.Objects.requireNonNull;

import dev.holdfast.api.topology.Port.Role;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.message.Message;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.core.connection.PortDescription;
import dev.holdfast.core.loop.Loop;
import dev.holdfast.core.loop.RepeatLog;
import dev.holdfast.core.topology.Probes.Probe;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds out by probing what is at the other end of each port. Network loop only. */
public final class Discovery {
  private static final Logger LOG = LoggerFactory.getLogger(Discovery.class);

  /** A port that comes up is probed this often, this far apart, and is then taken for an edge. */
  private static final int FIRST_PROBES = 6;

  private static final Duration FIRST_PROBE_GAP = Duration.ofMillis(50);

  /** How long after a restart a neighbour may take to reconnect; Open vSwitch waits up to 8 s. */
  public static final Duration RECONNECT_TIME = Duration.ofSeconds(10);

  /** What discovery needs from the rest of the core. */
  public interface Surroundings {
    void send(DatapathId switchId, Message message);

    /** Returns whether a host was first seen at the port, and is still there. */
    boolean hasNativeHosts(PortId port);

    /** Probes have stopped arriving at the switch, perhaps because it has lost their rule. */
    void suspect(DatapathId switchId);
  }

  private final Fabric fabric;
  private final Probes probes;
  private final Loop loop;
  private final Supplier<NetworkSettings> settings;
  private final Surroundings surroundings;

  public Discovery(
      Fabric fabric,
      Probes probes,
      Loop loop,
      Supplier<NetworkSettings> settings,
      Surroundings surroundings) {
    this.fabric = fabric;
    this.probes = probes;
    this.loop = loop;
    this.settings = settings;
    this.surroundings = surroundings;
  }

  /**
   * Adds a switch, or takes back one that has reconnected. It is not probed before {@link #ready}.
   */
  public void join(DatapathId id, String name, Collection<PortDescription> ports) {
    SwitchState state = fabric.switches.computeIfAbsent(id, none -> new SwitchState(id, name));
    state.name = name;
    state.connected = true;
    state.rounds = 0;
    updatePorts(id, ports);
    fabric.changed(id);
  }

  /** Gives a port the role that an earlier run's rules show, until probes say otherwise. */
  public void recall(PortId id, Role role) {
    PortState port = fabric.port(id);
    if (port != null) {
      fabric.setRole(port, role);
      port.roundsToEdge =
          role == Role.FABRIC
              ? settings.get().rounds(RECONNECT_TIME) + settings.get().silentRounds()
              : 0;
    }
  }

  public void ready(DatapathId id) {
    SwitchState state = fabric.switches.get(id);
    if (state != null && state.connected) {
      state.ready = true;
      state.ports.values().forEach(port -> probeQuickly(port, ++port.epoch, FIRST_PROBES));
    }
  }

  /** The switch stays until its links time out: a lost connection need not be a lost switch. */
  public void leave(DatapathId id) {
    SwitchState state = fabric.switches.get(id);
    if (state != null) {
      state.connected = false;
      state.ready = false;
      state.rounds = 0;
      state.ports.values().forEach(port -> port.epoch++);
    }
  }

  public void updatePorts(DatapathId id, Collection<PortDescription> described) {
    SwitchState state = fabric.switches.get(id);
    if (state == null) {
      return;
    }
    Set<Integer> gone = new HashSet<>(state.ports.keySet());
    for (PortDescription description : described) {
      if (Ports.isPhysical(description.number())) {
        gone.remove(description.number());
        updatePort(state, description);
      }
    }
    gone.forEach(
        number ->
            fabric.removePort(
                state, requireNonNull(state.ports.get(number)), "a port was removed"));
  }

  private void updatePort(SwitchState state, PortDescription description) {
    PortState known = state.ports.get(description.number());
    if (known != null && known.description.equals(description)) {
      return;
    }
    boolean wasUp = known != null && known.isUp();
    PortState port = known == null ? fabric.addPort(state, description) : known;
    fabric.describe(port, description);
    if (port.isUp() == wasUp) {
      return;
    }
    port.epoch++;
    if (!port.isUp()) {
      fabric.disconnect(port, "carrier lost");
      return;
    }
    // The cable may lead somewhere else now.
    if (port.role == Role.FABRIC) {
      port.roundsToEdge = settings.get().silentRounds() + 1;
    } else {
      fabric.setRole(port, Role.PROBING);
    }
    if (state.ready) {
      probeQuickly(port, port.epoch, FIRST_PROBES);
    }
  }

  private void probeQuickly(PortState port, int epoch, int left) {
    if (port.epoch != epoch || !port.isUp() || (left < FIRST_PROBES && port.link().isPresent())) {
      return;
    }
    if (left > 0) {
      probe(port);
      loop.after(FIRST_PROBE_GAP, () -> probeQuickly(port, epoch, left - 1));
    } else if (port.role == Role.PROBING) {
      fabric.setRole(port, Role.EDGE);
    }
  }

  /** Sends a switch's round of probes, and acts on the silence since its last. */
  public void round(DatapathId id) {
    SwitchState state = fabric.switches.get(id);
    if (state == null) {
      return;
    }
    state.rounds++;
    if (!state.connected && state.rounds > settings.get().silentRounds()) {
      List.copyOf(state.ports.values())
          .forEach(port -> fabric.removePort(state, port, state.name + " is gone"));
      fabric.switches.remove(id);
      fabric.changed(id);
    } else {
      state.ports.values().stream().filter(PortState::isUp).forEach(port -> round(state, port));
    }
  }

  private void round(SwitchState state, PortState port) {
    if (port.heard != null && port.roundsToSilence-- <= 1) {
      fabric.silence(port, "probes stopped arriving");
      surroundings.suspect(state.id);
    }
    if (state.ready) {
      if (port.roundsToEdge > 0 && --port.roundsToEdge == 0) {
        fabric.setRole(port, Role.EDGE);
      }
      probe(port);
    }
  }

  /** Probes a port now, because something has arrived there that belongs elsewhere. */
  public void probe(PortId id) {
    Optional.ofNullable(fabric.port(id)).ifPresent(this::probe);
  }

  private void probe(PortState port) {
    send(new Probe(port.id, loop.now(), true));
    if (port.role != Role.FABRIC) {
      send(new Probe(port.id, loop.now(), false));
    }
  }

  private void send(Probe probe) {
    surroundings.send(
        probe.from().switchId(),
        PacketOut.of(
            Ports.CONTROLLER, List.of(Action.output(probe.from().number())), probes.write(probe)));
  }

  public void probeArrived(PortId at, Probe probe) {
    PortState port = fabric.port(at);
    PortState sender = fabric.port(probe.from());
    boolean fresh = loop.now() - probe.sentAt() <= settings.get().linkTimeout().toNanos();
    if (port == null
        || sender == null
        || port.equals(sender)
        || !port.isUp()
        || !sender.isUp()
        || !fresh) {
      return;
    }
    if (probe.direct()) {
      linkSeen(port, sender);
    } else {
      segmentSeen(port, sender);
    }
  }

  private void linkSeen(PortState port, PortState sender) {
    if (!sender.equals(port.heard)) {
      if (port.heard != null || (sender.link().isPresent() && !port.equals(sender.heard))) {
        return;
      }
      if (!sender.id.equals(port.formerPeer)
          && (guardsHosts(port, sender) || guardsHosts(sender, port))) {
        RepeatLog.warn(
            LOG,
            "Ignored a probe from "
                + fabric.name(sender.id)
                + " at "
                + fabric.name(port.id)
                + ": a host seems to have relayed it");
        return;
      }
      fabric.hear(port, sender);
      if (port.link().isEmpty()) {
        send(new Probe(port.id, loop.now(), true));
      }
    }
    port.roundsToSilence = settings.get().silentRounds() + 1;
    port.heardAt = loop.clock().instant();
    fabric.setRole(port, Role.FABRIC);
    fabric.setRole(sender, Role.FABRIC);
  }

  /**
   * A port with hosts cannot become a link without losing carrier, or hosts could fake one by
   * passing probes on. A switch that has only just connected is exempt: its traffic looked like
   * hosts.
   */
  private boolean guardsHosts(PortState port, PortState other) {
    boolean newcomer =
        requireNonNull(fabric.switches.get(other.id.switchId())).rounds == 0
            || other.role == Role.FABRIC && other.formerPeer == null && other.roundsToEdge > 0;
    return surroundings.hasNativeHosts(port.id)
        && (!newcomer || surroundings.hasNativeHosts(other.id));
  }

  private void segmentSeen(PortState port, PortState sender) {
    if (port.role == Role.FABRIC || sender.role == Role.FABRIC) {
      return;
    }
    PortState open = port.id.compareTo(sender.id) < 0 ? port : sender;
    PortState blocked = open.equals(port) ? sender : port;
    if (blocked.role != Role.BLOCKED) {
      if (!port.suspectsBridge) {
        // On a cable too this probe arrives alone, if the direct one before it was lost.
        port.suspectsBridge = true;
        probe(sender);
        return;
      }

      LOG.warn(
          "Blocked {}: an unmanaged bridge joins it to {}, which would be a loop",
          fabric.name(blocked.id),
          fabric.name(open.id));
    }
    fabric.setRole(blocked, Role.BLOCKED);
    blocked.roundsToEdge = settings.get().silentRounds() + 1;
  }
}
