package dev.holdfast.core.relay;

import com.google.common.hash.Hashing;
import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Share;
import dev.holdfast.api.relay.Shim;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.GroupMod;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.PacketIn;
import dev.holdfast.codec.message.PacketOut;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.packet.EtherType;
import dev.holdfast.codec.packet.Packet;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.wire.Bytes;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One guest's share of one switch, acting as a whole OpenFlow 1.3 switch. */
final class Slice implements Responder {
  private static final Logger LOG = LoggerFactory.getLogger(Slice.class);
  private static final int QUEUE_CONFIG_REQUEST = 22;
  private static final int BDDP = 0x8942;
  private static final int FEATURES_TABLE_COUNT = 12;
  private static final int PACKET_IN_TABLE = 7;
  private static final int FLOW_REMOVED_TABLE = 11;

  private final Guest guest;
  private final Responder device;
  private final Consumer<Frame> events;
  private final Runnable onLoopback;
  private final Ledger ledger;
  private final Numbering numbering;
  private final Meters meters;
  private final Tables tables;
  private final PortHold ports;
  private Lens lens;

  /**
   * Makes a slice, which must be {@linkplain #open opened}.
   *
   * @param onLoopback is run when a packet-out may come back as a packet-in, from no table
   */
  Slice(
      Guest guest,
      SwitchLine line,
      Shim shim,
      OutputRewriter protection,
      Consumer<Frame> events,
      Runnable onLoopback) {
    this.guest = guest;
    this.events = events;
    this.onLoopback = onLoopback;
    device = line;
    ledger = new Ledger(device, guest.share());
    numbering = new Numbering(guest.share(), ledger);
    meters = new Meters(device, numbering.meters);
    tables = new Tables(device, numbering);
    ports = new PortHold(line.loop(), events);
    lens = new Lens(line.switchId(), numbering, shim, protection);
  }

  /** Takes over what this guest left in the share, or else empties it. */
  CompletableFuture<Void> open() {
    long owner = Hashing.farmHashFingerprint64().hashUnencodedChars(guest.name()).asLong() >>> 1;
    return device
        .ask(Multipart.request(Multipart.PORT_DESCRIPTION), ports::describe)
        .thenCompose(read -> ledger.load())
        .thenCompose(
            read ->
                ledger.of(Ledger.Kind.OWNER).containsValue(owner)
                    ? rewriteAll(lens)
                    : empty().thenRun(() -> ledger.put(Ledger.Kind.OWNER, 0, owner)));
  }

  /** Changes the way in which entries are rewritten, for those in the switch too. */
  CompletableFuture<Void> refresh(Shim shim, OutputRewriter protection) {
    Lens earlier = lens;
    lens = new Lens(lens.switchId(), numbering, shim, protection);
    return lens.equals(earlier) ? Responder.ready() : rewriteAll(earlier);
  }

  private CompletableFuture<Void> rewriteAll(Lens earlier) {
    Lens later = lens;
    return new Groups(device, later)
        .refresh(earlier, this::logError)
        .thenCompose(sent -> new Flows(device, later).refresh(earlier, this::logError))
        .thenCompose(sent -> barrier());
  }

  /** Removes all of the guest's entries. */
  CompletableFuture<Void> empty() {
    return new Flows(device, lens)
        .modify(Flows.deleteWithin(FlowMod.ALL_TABLES, Match.ANY), this::logError)
        .thenCompose(sent -> new Groups(device, lens).deleteAll(this::logError))
        // A switch that has no meters may refuse to list them.
        .thenCompose(sent -> meters.deleteAll(this::logError).exceptionally(refused -> null))
        .thenRun(ledger::clear)
        .thenCompose(sent -> barrier());
  }

  void close() {
    ports.close();
  }

  private CompletableFuture<Void> barrier() {
    return device.ask(Frame.empty(MessageType.BARRIER_REQUEST), reply -> {});
  }

  private void logError(Frame error) {
    LOG.warn(
        "{} refused a change to the entries of {}: {}",
        lens.switchId(),
        guest.name(),
        ErrorMessage.decode(error).describe());
  }

  @Override
  public CompletableFuture<Void> handle(Frame request, Consumer<Frame> answers) {
    return switch (request.type()) {
      case MessageType.PACKET_OUT -> packetOut(PacketOut.decode(request), answers);
      case MessageType.FLOW_MOD -> new Flows(device, lens).modify(flowMod(request), answers);
      case MessageType.GROUP_MOD ->
          new Groups(device, lens).modify(GroupMod.decode(request), answers);
      case MessageType.METER_MOD -> meters.modify(request, answers);
      case MessageType.TABLE_MOD -> tables.modify(request, answers);
      case MessageType.MULTIPART_REQUEST -> multipart(request, answers);
      case MessageType.FEATURES_REQUEST ->
          device.handle(
              request,
              Patches.reply(
                  answers,
                  reply -> Patches.with(reply, FEATURES_TABLE_COUNT, 1, numbering.tableCount())));
      case MessageType.PORT_MOD -> {
        ports.onPortMod(request);
        yield device.handle(request, answers);
      }
      case MessageType.BARRIER_REQUEST, QUEUE_CONFIG_REQUEST -> device.handle(request, answers);
      case MessageType.EXPERIMENTER -> throw extension();
      default ->
          throw new Refusal(Refusal.Code.BAD_TYPE, "1.3 has no request of type " + request.type());
    };
  }

  private static FlowMod flowMod(Frame request) {
    int command = request.decode(in -> in.getUnsignedByte(17));
    if (command >= FlowMod.Command.values().length) {
      throw new Refusal(Refusal.Code.BAD_FLOW_COMMAND, "1.3 has no flow-mod command " + command);
    }
    return FlowMod.decode(request);
  }

  private static Refusal extension() {
    return new Refusal(
        Refusal.Code.BAD_EXPERIMENTER, "an extension message could reach outside its share");
  }

  private CompletableFuture<Void> multipart(Frame request, Consumer<Frame> answers) {
    if (request.decode(in -> in.getUnsignedShort(2)) != 0) {
      throw new Refusal(Refusal.Code.BAD_MULTIPART, "a request in several parts is not relayed");
    }
    return switch (Parts.kind(request)) {
      case Multipart.FLOW, Parts.AGGREGATE -> new Flows(device, lens).statistics(request, answers);
      case Parts.TABLE_STATS -> tables.statistics(request, answers);
      case Parts.TABLE_FEATURES -> tables.features(request, answers);
      case Parts.GROUP_STATS -> new Groups(device, lens).statistics(request, answers);
      case Multipart.GROUP_DESCRIPTION -> new Groups(device, lens).describe(request, answers);
      case Parts.METER_STATS, Parts.METER_CONFIG -> meters.statistics(request, answers);
      case Multipart.PORT_DESCRIPTION ->
          device.handle(request, Patches.entries(answers, ports::describe));
      case Multipart.DESCRIPTION,
          Multipart.PORT_STATS,
          Parts.QUEUE_STATS,
          Parts.GROUP_FEATURES,
          Parts.METER_FEATURES ->
          device.handle(request, answers);
      case 0xffff -> throw extension();
      default -> throw new Refusal(Refusal.Code.BAD_MULTIPART, "1.3 has no such statistics");
    };
  }

  private CompletableFuture<Void> packetOut(PacketOut packetOut, Consumer<Frame> answers) {
    boolean overHeldPort = false;
    for (Action action : packetOut.actions()) {
      int port = action instanceof Action.Output output ? output.port() : 0;
      overHeldPort |= Ports.isPhysical(port) ? ports.isHeld(port) : ports.holdsAny();
      if (port == Ports.CONTROLLER || action instanceof Action.ToGroup) {
        onLoopback.run();
      }
    }
    // A probe that took a detour would show the guest a link that it has been told is down.
    boolean protect = overHeldPort || !isProbe(packetOut.data());
    return device.handle(lens.toSwitch(packetOut, protect).toFrame(0), answers);
  }

  private static boolean isProbe(Bytes packet) {
    return packet.length() >= Packet.MIN_LENGTH
        && (packet.u16(12) == EtherType.LLDP || packet.u16(12) == BDDP);
  }

  /** Returns the table that a packet-in or flow-removed comes from. */
  static int tableOf(Frame event) {
    return event.decode(in -> in.getUnsignedByte(tableOffset(event)));
  }

  private static int tableOffset(Frame event) {
    return event.type() == MessageType.PACKET_IN ? PACKET_IN_TABLE : FLOW_REMOVED_TABLE;
  }

  /** Takes a port-status, or a packet-in or flow-removed that is the guest's. */
  void onEvent(Frame event) {
    if (event.type() == MessageType.PORT_STATUS) {
      ports.onStatus(event, port -> lens.shim().holdBack(new PortId(lens.switchId(), port)));
      return;
    }
    Frame mapped =
        Patches.with(event, tableOffset(event), 1, numbering.tableToGuest(tableOf(event)));
    boolean sharesRegisters =
        event.type() == MessageType.PACKET_IN && !guest.share().equals(Share.WHOLE);
    events.accept(sharesRegisters ? withoutRegisters(PacketIn.decode(mapped)) : mapped);
  }

  /** The registers hold the state of the app that leads packets from part to part. */
  private static Frame withoutRegisters(PacketIn packet) {
    List<Term> terms =
        packet.context().terms().stream()
            .filter(term -> !term.field().name().startsWith("REG"))
            .toList();
    return new PacketIn(
            packet.bufferId(),
            packet.totalLength(),
            packet.reason(),
            packet.table(),
            packet.cookie(),
            new Match(terms, packet.context().foreign()),
            packet.data())
        .toFrame(0);
  }
}
