package dev.holdfast.daemon.http;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Port;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.core.statistics.Counters;
import dev.holdfast.daemon.events.Inventory;
import java.util.List;
import java.util.stream.Stream;

/**
 * A link, as the API shows it.
 *
 * @param capacity the lesser of its ports', in bits per second; 0 if neither says
 * @param utilisation the busier direction's share of the capacity
 */
record LinkView(
    PortId id,
    String name,
    Place a,
    Place b,
    Inventory.LinkState state,
    long capacity,
    double aToB,
    double bToA,
    double utilisation) {

  static List<LinkView> all(Api.Parts parts) {
    Inventory.View view = parts.inventory().view();
    return view.links().stream()
        .map(link -> of(link, view, parts.controller().counters()))
        .toList();
  }

  static LinkView of(Link link, Inventory.View view, Counters counters) {
    Topology known = view.known();
    long capacity =
        Stream.of(link.from(), link.to())
            .flatMap(end -> known.port(end).stream())
            .mapToLong(Port::capacity)
            .filter(each -> each > 0)
            .min()
            .orElse(0);
    double aToB = counters.sent(link.from()).bitsPerSecond();
    double bToA = counters.sent(link.to()).bitsPerSecond();
    return new LinkView(
        link.from(),
        known.name(link),
        Place.of(known, link.from()),
        Place.of(known, link.to()),
        view.state(link),
        capacity,
        aToB,
        bToA,
        capacity == 0 ? 0 : Math.max(aToB, bToA) / capacity);
  }
}
