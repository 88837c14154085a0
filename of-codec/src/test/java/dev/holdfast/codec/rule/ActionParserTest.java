package dev.holdfast.codec.rule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.codec.match.Match;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ActionParserTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "ip|drop|drop",
        "ip|2, Output:3 in_port|output:2,output:3,IN_PORT",
        "udp,tp_dst=1|mod_tp_dst:53,set_queue:1,dec_ttl|set_field:53->udp_dst,set_queue:1,dec_ttl",
        "arp|set_field:00:00:00:00:00:02->eth_dst|set_field:00:00:00:00:00:02->eth_dst",
        "ip|push_vlan:0x8100,strip_vlan|push_vlan:0x8100,pop_vlan"
      })
  void readsWhatItPrints(String match, String text, String printed) {
    List<Action> actions = ActionParser.parse(text, Match.parse(match));
    assertThat(Action.print(actions)).isEqualTo(printed);
    assertThat(ActionParser.parse(printed, Match.parse(match))).isEqualTo(actions);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "' '|at least one action",
        "drop,1|drop cannot go with",
        "output:0|no ordinary port",
        "output:4294967297|up to 32 bits",
        "flood|'flood' is not one of",
        "mod_nw_dst:10.0.0.1|needs ip in the match",
        "set_field:1|is not set_field:VALUE->FIELD"
      })
  void namesTheFault(String text, String message) {
    assertThatThrownBy(() -> ActionParser.parse(text, Match.ANY)).hasMessageContaining(message);
  }
}
