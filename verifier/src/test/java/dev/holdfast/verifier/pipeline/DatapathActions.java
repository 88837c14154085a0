package dev.holdfast.verifier.pipeline;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Ports;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Replays the "Datapath actions" of a trace on a packet, sharing no code with the model. */
final class DatapathActions {
  private static final Pattern SETTING = Pattern.compile("(\\w+)=([^,()/]+)");

  private final List<String> sent = new ArrayList<>();
  private final Deque<String> vlans = new ArrayDeque<>();
  private final Deque<String> labels = new ArrayDeque<>();
  private long source;
  private long destination;
  private long address;
  private long dscp;
  private int ttl = 64;

  private DatapathActions(Match packet) {
    source = packet.exact(Field.ETH_SRC).orElseThrow();
    destination = packet.exact(Field.ETH_DST).orElseThrow();
    address = packet.exact(Field.IPV4_DST).orElse(0);
    dscp = packet.exact(Field.IP_DSCP).orElse(0);
    packet.exact(Field.VLAN_VID).stream()
        .filter(id -> id != 0)
        .forEach(id -> vlans.push((id & 0xfff) + "/0"));
    packet.exact(Field.MPLS_LABEL).ifPresent(label -> labels.push(label + "/0"));
  }

  /** Returns the copies that leave by ordinary ports or for the controller, sorted. */
  static List<String> copies(Match packet, String actions) {
    DatapathActions replay = new DatapathActions(packet);
    int depth = 0;
    int start = 0;
    for (int i = 0; i <= actions.length(); i++) {
      char at = i < actions.length() ? actions.charAt(i) : ',';
      depth += at == '(' ? 1 : at == ')' ? -1 : 0;
      if (at == ',' && depth == 0) {
        replay.apply(actions.substring(start, i));
        start = i + 1;
      }
    }
    return replay.sent.stream().sorted().toList();
  }

  /** Describes the model's outputs in the same words. */
  static List<String> copies(Passage passage) {
    List<String> copies = new ArrayList<>();
    for (Passage.Output output : passage.outputs()) {
      Headers packet = output.packet();
      copies.add(
          describe(
              Ports.name(output.port()),
              List.of(
                  packet.get(Field.ETH_SRC),
                  packet.get(Field.ETH_DST),
                  packet.get(Field.IPV4_DST),
                  packet.get(Field.IP_DSCP),
                  packet.ttl()),
              Arrays.stream(packet.vlans())
                  .mapToObj(tag -> (tag & 0xfff) + "/" + ((tag >> 13) & 7))
                  .toList(),
              Arrays.stream(packet.labels())
                  .mapToObj(label -> (label >> 3) + "/" + (label & 7))
                  .toList()));
    }
    return copies.stream().sorted().toList();
  }

  private static String describe(
      String port, List<Number> fields, Collection<String> vlans, Collection<String> labels) {
    return port + ": src,dst,nw_dst,dscp,ttl=" + fields + " vlans=" + vlans + " labels=" + labels;
  }

  private void apply(String action) {
    Map<String, String> values = new HashMap<>();
    SETTING.matcher(action).results().forEach(each -> values.put(each.group(1), each.group(2)));
    switch (action.replaceFirst("^(set\\(\\w+|[a-z_]*).*", "$1")) {
      case "" -> {
        if (Integer.parseInt(action) <= RandomPipeline.PORTS) {
          send(action);
        }
      }
      case "userspace" -> {
        // Reason 2 reports a spent time to live, and is no output.
        if (!"2".equals(values.get("reason"))) {
          send("CONTROLLER");
        }
      }
      case "push_vlan" -> vlans.push(values.get("vid") + "/" + values.get("pcp"));
      case "pop_vlan" -> vlans.pop();
      case "push_mpls" -> labels.push(values.get("label") + "/" + values.get("tc"));
      case "pop_mpls" -> labels.pop();
      case "set(mpls" -> {
        labels.pop();
        labels.push(values.get("label") + "/" + values.get("tc"));
      }
      case "set(eth" -> {
        source = values.containsKey("src") ? MacAddress.parse(values.get("src")).value() : source;
        destination =
            values.containsKey("dst") ? MacAddress.parse(values.get("dst")).value() : destination;
      }
      case "set(ipv4" -> {
        address =
            values.containsKey("dst") ? IpAddress.parse(values.get("dst")).bits().low() : address;
        dscp = values.containsKey("tos") ? Long.decode(values.get("tos")) >> 2 : dscp;
        ttl = values.containsKey("ttl") ? Integer.parseInt(values.get("ttl")) : ttl;
      }
      default -> assertThat(action).as("a datapath action that this test knows").isEqualTo("drop");
    }
  }

  private void send(String port) {
    sent.add(describe(port, List.of(source, destination, address, dscp, ttl), vlans, labels));
  }
}
