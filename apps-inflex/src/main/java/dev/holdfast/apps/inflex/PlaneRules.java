package dev.holdfast.apps.inflex;

import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import dev.holdfast.api.flows.Pipeline;
import dev.holdfast.api.flows.Program;
import dev.holdfast.api.topology.Host;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PathTree;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Plans the rules that carry packets along the planes.
 *
 * <p>Every destination has a tree of shortest paths. A plane's path needs a rule only at the hops
 * where it leaves that tree, and its label is the mark itself, so packets get no tag.
 */
final class PlaneRules {
  private static final int UNKNOWN = 1;
  private static final int REMOTE_SENDER = 10;
  private static final int LOCAL_PORT = 20;
  private static final int TREE = 10;
  private static final int OFF_TREE = 20;
  private static final int EXTERNAL_HOST = 10;
  private static final int DEFAULT_ROUTE = 100;
  private static final int PLANE_ROUTE = 300;
  private static final int INTERNAL_HOST = 500;

  private final Pipeline pipeline;
  private final Planes planes;
  private final Map<DatapathId, Integer> ids = new LinkedHashMap<>();

  PlaneRules(Pipeline pipeline, Planes planes) {
    this.pipeline = pipeline;
    this.planes = planes;
    // Hashed, so that a switch keeps its number as others come and go.
    Set<Integer> taken = new HashSet<>();
    for (Switch each : planes.topology().switches()) {
      int id = Hashing.murmur3_32_fixed().hashLong(each.id().value()).asInt() >>> 32 - Note.ID_BITS;
      while (!taken.add(id)) {
        id = (id + 1) % (1 << Note.ID_BITS);
      }
      ids.put(each.id(), id);
    }
  }

  /** Plans the triage of each switch's ports, and what becomes of packets that have no way. */
  Program ports() {
    Program.Builder program = Program.builder();
    for (Switch each : planes.topology().switches()) {
      for (Stage stage : List.of(Stage.DESTINATION, Stage.PATH)) {
        program.add(
            each.id(), stage.rule(pipeline, UNKNOWN, Match.ANY).apply(Action.toController()));
      }
      for (Port port : each.ports()) {
        if (port.role() == Port.Role.EDGE) {
          Note origin = origin(new PortId(each.id(), port.number())).and(Note.ENTERING);
          program.add(each.id(), triage(LOCAL_PORT, Match.ANY.inPort(port.number()), origin));
        }
      }
    }
    return program.build();
  }

  /** Plans how every switch knows the packets from and for a host. */
  Program host(Host host) {
    PortId port = host.location();
    boolean external = planes.isExternal(port);
    Rule from = triage(REMOTE_SENDER, Match.ANY.ethSrc(host.mac()), origin(port));
    Rule to =
        Stage.DESTINATION.rule(
            pipeline, external ? EXTERNAL_HOST : INTERNAL_HOST, Match.ANY.ethDst(host.mac()));
    Program.Builder program = Program.builder();
    ids.keySet().stream()
        .filter(id -> !id.equals(port.switchId()))
        .forEach(id -> program.add(id, from));
    lead(program, to, port, Note.toSwitch(id(port.switchId())), List.of());
    return program.build();
  }

  /** Plans the tree toward a switch, and the computed planes from {@code sources}. */
  Program toSwitch(DatapathId root, Collection<DatapathId> sources) {
    Program.Builder program = Program.builder();
    Note target = Note.toSwitch(id(root));
    addTree(program, target, root);
    for (DatapathId source : sources) {
      List<List<Link>> paths = planes.paths(source, root);
      for (int plane = 0; plane < paths.size(); plane++) {
        addPath(program, target.and(Note.plane(plane)), root, paths.get(plane));
      }
    }
    return program.build();
  }

  /** Plans the configured routes. Those of plane 0 also serve planes that have none. */
  Program routes(Collection<DatapathId> sources) {
    Program.Builder program = Program.builder();
    for (Planes.Exit exit : planes.exits()) {
      Route route = exit.route();
      Note target = Note.toRoute(exit.index());
      DatapathId root = exit.port().switchId();
      addTree(program, target, root);
      for (DatapathId source : sources) {
        planes.path(source, exit).ifPresent(path -> addPath(program, target, root, path));
      }
      boolean isDefault = route.plane() == 0;
      Note users = isDefault ? Note.INTERNAL : Note.INTERNAL.and(Note.plane(route.plane()));
      Rule lookup =
          Stage.DESTINATION.rule(
              pipeline,
              (isDefault ? DEFAULT_ROUTE : PLANE_ROUTE) + route.prefix().length(),
              users.on(route.prefix().asDestination()));
      List<Action> readdress =
          route.nextHop().stream().map(mac -> Action.set(Field.ETH_DST, mac.value())).toList();
      lead(program.stage(ids.size()), lookup, exit.port(), target, readdress);
    }
    return program.build();
  }

  /** Completes a look-up: it delivers at the port's switch, and names the target elsewhere. */
  private void lead(
      Program.Builder program, Rule lookup, PortId port, Note target, List<Action> onDelivery) {
    Rule deliver =
        lookup
            .with(Instructions.NONE.withWrite(List.of(Action.output(port.number()))))
            .apply(onDelivery);
    Rule here =
        planes.isExternal(port)
            ? Note.LEGACY.writtenBy(deliver.thenGoto(Stage.INBOUND_INFLEX.table(pipeline)))
            : deliver.thenGoto(Stage.INBOUND_POLICY.table(pipeline));
    Rule elsewhere = target.writtenBy(lookup.thenGoto(Stage.PATH.table(pipeline)));
    ids.keySet().forEach(id -> program.add(id, id.equals(port.switchId()) ? here : elsewhere));
  }

  private void addTree(Program.Builder program, Note target, DatapathId root) {
    PathTree tree = planes.tree(root);
    for (DatapathId id : ids.keySet()) {
      tree.next(id).ifPresent(link -> addHop(program.stage(tree.hops(id)), TREE, target, link));
    }
  }

  private void addPath(Program.Builder program, Note target, DatapathId root, List<Link> path) {
    for (int hop = 0; hop < path.size(); hop++) {
      Link link = path.get(hop);
      if (!planes.tree(root).next(link.from().switchId()).equals(Optional.of(link))) {
        Note traffic = target.and(Note.fromSwitch(id(path.get(0).from().switchId())));
        addHop(program.stage(path.size() - hop), OFF_TREE, traffic, link);
      }
    }
  }

  private void addHop(Program.Builder program, int priority, Note traffic, Link link) {
    Rule rule = Stage.PATH.rule(pipeline, priority, traffic.match());
    program.add(link.from().switchId(), rule.apply(Action.output(link.from().number())));
  }

  private Rule triage(int priority, Match match, Note origin) {
    return origin.writtenBy(
        Stage.TRIAGE_PORT
            .rule(pipeline, priority, match)
            .thenGoto(Stage.TRIAGE_MARK.table(pipeline)));
  }

  private Note origin(PortId port) {
    Note source = Note.fromSwitch(id(port.switchId()));
    return planes.isExternal(port) ? source : source.and(Note.INTERNAL);
  }

  private int id(DatapathId switchId) {
    return requireNonNull(ids.get(switchId));
  }
}
