package dev.holdfast.codec.translation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.message.ErrorMessage;
import dev.holdfast.codec.message.FlowMod;
import dev.holdfast.codec.message.FlowStats;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.Loxi;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Multipart;
import dev.holdfast.codec.message.Parts;
import dev.holdfast.codec.message.Refusal;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Ports;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.codec.wire.Bytes;
import dev.holdfast.codec.wire.MalformedMessageException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.projectfloodlight.openflow.protocol.OFFactories;
import org.projectfloodlight.openflow.protocol.OFFactory;
import org.projectfloodlight.openflow.protocol.OFFlowAdd;
import org.projectfloodlight.openflow.protocol.OFFlowStatsReply;
import org.projectfloodlight.openflow.protocol.OFMessage;
import org.projectfloodlight.openflow.protocol.OFVersion;
import org.projectfloodlight.openflow.protocol.action.OFAction;
import org.projectfloodlight.openflow.protocol.match.MatchField;
import org.projectfloodlight.openflow.types.EthType;
import org.projectfloodlight.openflow.types.IPv4AddressWithMask;
import org.projectfloodlight.openflow.types.IpProtocol;
import org.projectfloodlight.openflow.types.OFPort;
import org.projectfloodlight.openflow.types.TransportPort;
import org.projectfloodlight.openflow.types.U64;
import org.projectfloodlight.openflow.types.VlanVid;

/** Loxi writes and reads the 1.0 side, so that the layouts are checked by another hand. */
class TranslatorTest {
  private static final OFFactory V10 = OFFactories.getFactory(OFVersion.OF_10);

  private final List<FlowStats> table = new ArrayList<>();
  private final List<Frame> sent = new ArrayList<>();
  private final List<Frame> answers = new ArrayList<>();
  private final Translator translator = new Translator(this::device, answers::add);

  private CompletableFuture<Void> device(Frame request, Consumer<Frame> replies) {
    if (request.type() == MessageType.MULTIPART_REQUEST) {
      List<Bytes> entries = table.stream().map(flow -> Bytes.build(flow::writeTo)).toList();
      int kind = Parts.kind(request);
      Parts.reply(kind, kind == Multipart.FLOW ? entries : List.of(), false).forEach(replies);
    } else {
      sent.add(request);
    }
    return Responder.ready();
  }

  private void request(OFMessage message) {
    translator.handle(Loxi.encode(message), answers::add).join();
  }

  private FlowMod lastFlowMod() {
    return FlowMod.decode(sent.get(sent.size() - 1));
  }

  private void store(Rule rule, long cookie) {
    table.add(new FlowStats(rule, cookie, 0, Duration.ofSeconds(1), 2, 3));
  }

  private static OFFlowAdd webRule(List<OFAction> actions) {
    return V10.buildFlowAdd()
        .setPriority(7)
        .setCookie(U64.of(9))
        .setMatch(
            V10.buildMatch()
                .setExact(MatchField.IN_PORT, OFPort.LOCAL)
                .setExact(MatchField.ETH_TYPE, EthType.IPv4)
                .setExact(MatchField.IP_PROTO, IpProtocol.UDP)
                .setMasked(MatchField.IPV4_DST, IPv4AddressWithMask.of("10.1.0.0/16"))
                .setExact(MatchField.UDP_DST, TransportPort.of(53))
                .build())
        .setActions(actions)
        .build();
  }

  @Test
  void aRuleReadsBackAsItWasWritten() {
    OFFlowAdd add =
        webRule(
            List.of(
                V10.actions().setVlanVid(VlanVid.ofVlan(5)),
                V10.actions().setTpDst(TransportPort.of(54)),
                V10.actions().enqueue(OFPort.of(2), 3),
                V10.actions().stripVlan(),
                V10.actions().output(OFPort.FLOOD, 0)));
    request(add);
    Rule rule = lastFlowMod().rule();
    assertThat(rule.match())
        .isEqualTo(Match.parse("udp,nw_dst=10.1.0.0/16,tp_dst=53").inPort(Ports.LOCAL));
    assertThat(rule.instructions().apply()).contains(Action.set(Field.UDP_DST, 54));

    store(rule, 9);
    store(Rule.of(0, 0, Match.ANY).apply(Action.toController()), 0);
    request(V10.buildFlowStatsRequest().build());

    assertThat(Loxi.decode(answers.get(0), OFFlowStatsReply.class).getEntries())
        .singleElement()
        .satisfies(
            entry -> {
              assertThat(entry.getPriority()).isEqualTo(7);
              assertThat(entry.getMatch()).isEqualTo(add.getMatch());
              assertThat(entry.getActions()).isEqualTo(add.getActions());
            });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "dl_vlan=0xffff",
        "dl_vlan=7,dl_vlan_pcp=3",
        "dl_vlan_pcp=3",
        "arp,arp_op=2,arp_spa=10.0.0.0/8,arp_tpa=10.0.0.1",
        "icmp,icmp_type=8,icmp_code=0,nw_tos=32",
        "in_port=3,dl_src=fe:00:00:00:00:01,dl_dst=ff:ff:ff:ff:ff:ff,tcp,tp_src=65535"
      })
  void matchesSurviveTheRoundTrip(String text) {
    Match match = Match.parse(text);
    Bytes wire = Bytes.build(out -> Match10.write(out, match));
    assertThat(wire.length()).isEqualTo(40);
    assertThat(Match10.read(wire.reader())).isEqualTo(match);
  }

  @Test
  void aTagIsPushedOnlyWhereThereIsNone() {
    Bytes setVlan = Bytes.fromHex("0001000800050000");
    assertThat(Actions10.read(setVlan, Match.parse("dl_vlan=0xffff")))
        .containsExactly(Action.pushVlan(), Action.setVlan(5));
    assertThat(Actions10.read(setVlan, Match.parse("dl_vlan=9")))
        .containsExactly(Action.setVlan(5));
  }

  @Test
  void aFieldThatTheMatchLeavesOpenCannotBeSet() {
    assertThatThrownBy(() -> Actions10.read(Bytes.fromHex("000a000800500000"), Match.parse("ip")))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining("nw_proto");
  }

  @Test
  void modifyAddsOnlyWhenItFindsNoRule() {
    OFMessage modify =
        V10.buildFlowModify().setActions(List.of(V10.actions().output(OFPort.of(1), 0))).build();
    store(Rule.of(0, 0, Match.ANY), 0);
    request(modify);
    assertThat(lastFlowMod().command()).isEqualTo(FlowMod.Command.ADD);

    store(Rule.of(0, 5, Match.parse("ip")), 0);
    request(modify);
    assertThat(sent).hasSize(2);
    assertThat(lastFlowMod().command()).isEqualTo(FlowMod.Command.MODIFY_STRICT);
    assertThat(lastFlowMod().rule().match()).isEqualTo(Match.parse("ip"));
  }

  @Test
  void deletingEverythingKeepsTheTableMissRule() {
    request(V10.buildFlowDelete().build());
    assertThat(sent).hasSize(2);
    assertThat(lastFlowMod().rule())
        .isEqualTo(Rule.of(0, 0, Match.ANY).apply(Action.toController()));
  }

  @Test
  void aLongReplyIsSplitAgain() {
    for (int i = 1; i <= 3000; i++) {
      store(Rule.of(0, i, Match.ANY), 0);
    }
    request(V10.buildFlowStatsRequest().build());
    List<OFFlowStatsReply> parts =
        answers.stream().map(part -> Loxi.decode(part, OFFlowStatsReply.class)).toList();
    assertThat(parts.stream().mapToInt(part -> part.getEntries().size()).sum()).isEqualTo(3000);
    assertThat(parts.stream().filter(part -> part.getFlags().isEmpty()))
        .containsExactly(parts.get(parts.size() - 1));
  }

  @Test
  void anErrorQuotesTheRequestAsSent() {
    Frame request = Loxi.encode(webRule(List.of()).createBuilder().setXid(77).build());
    Frame overlap = Errors.answer(request, Translator.OF_10, new ErrorMessage(5, 3, Bytes.EMPTY));
    assertThat(overlap.xid()).isEqualTo(77);
    assertThat(ErrorMessage.decode(overlap))
        .isEqualTo(new ErrorMessage(3, 1, Bytes.build(out -> request.writeTo(out, 77))));
  }

  @Property(tries = 3000)
  void anyBytesAreTranslatedOrRefused(
      @ForAll @IntRange(max = 22) int type, @ForAll @Size(max = 100) byte[] body) {
    assertThatCode(
            () -> {
              try {
                translator
                    .handle(new Frame(1, type, 0, Bytes.copyOf(body)), answer -> {})
                    .getNow(null);
              } catch (Refusal | MalformedMessageException refused) {
                assertThat(refused.getMessage()).isNotEmpty();
              } catch (CompletionException refusedLater) {
                assertThat(refusedLater).hasCauseInstanceOf(Refusal.class);
              }
            })
        .doesNotThrowAnyException();
  }
}
