package dev.holdfast.daemon.binding;

import static com.google.common.base.Preconditions.checkArgument;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.api.settings.Bandwidth;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.match.Match;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BinderTest {
  enum Mode {
    FAST_FAILOVER,
    SLOW
  }

  record Window(@Default("1") int low, @Default("9") int high) {
    Window {
      checkArgument(low <= high, "low is above high");
    }
  }

  record Peer(Endpoint address) {}

  record Settings(
      @Default("2") @Range(min = "0", max = "5") int resilience,
      @Default("1s") @Range(min = "1ms") Duration holdTime,
      @Default("slow") Mode mode,
      @Default("false") boolean strict,
      @Default("[0.5, 2]") List<Double> weights,
      @Range(max = "1Gbps") Map<DatapathId, Bandwidth> capacity,
      Map<String, List<Match>> classes,
      Optional<SwitchName> root,
      Optional<Path> key,
      Optional<Peer> peer,
      Window window) {}

  private final List<Problem> problems = new ArrayList<>();

  private Optional<Settings> read(String text) {
    return YamlReader.read(text, problems)
        .flatMap(node -> new Binder(Path.of("/etc/x"), problems).bind(node, Settings.class));
  }

  private Settings valid(String text) {
    Optional<Settings> settings = read(text);
    assertThat(problems).isEmpty();
    return settings.orElseThrow();
  }

  private List<String> errors(String text) {
    read(text);
    return new InvalidDocumentException("f", problems).lines();
  }

  @Test
  void whatIsLeftOutTakesItsDefault() {
    assertThat(valid("window:"))
        .isEqualTo(
            new Settings(
                2,
                Duration.ofSeconds(1),
                Mode.SLOW,
                false,
                List.of(0.5, 2.0),
                Map.of(),
                Map.of(),
                Optional.empty(),
                Optional.empty(),
                Optional.empty(),
                new Window(1, 9)));
  }

  @Test
  void readsEachKindOfValue() {
    Settings settings =
        valid(
            """
            hold-time: 250ms
            mode: Fast-Failover
            strict: yes
            key: keys/a.pem
            peer: {address: 127.0.0.1:6633}
            classes: {silver: tcp, gold: ["udp,tp_dst=5001"]}
            """);
    assertThat(settings.holdTime()).hasMillis(250);
    assertThat(settings.mode()).isEqualTo(Mode.FAST_FAILOVER);
    assertThat(settings.strict()).isTrue();
    assertThat(settings.key()).contains(Path.of("/etc/x/keys/a.pem"));
    assertThat(settings.peer()).contains(new Peer(new Endpoint("127.0.0.1", 6633)));
    assertThat(settings.classes())
        .containsExactly(
            Map.entry("silver", List.of(Match.parse("tcp"))),
            Map.entry("gold", List.of(Match.parse("udp,tp_dst=5001"))));
  }

  @ParameterizedTest
  @ValueSource(strings = {"0000000000000010", "00000000000001e3", "10", "00:00:00:00:00:00:00:10"})
  void aDatapathIdIsNeverTakenForANumber(String id) {
    Settings settings = valid("root: %s\ncapacity:\n  %s: 1Mbps".formatted(id, id));
    assertThat(settings.root()).contains(new SwitchName(id));
    assertThat(settings.capacity()).containsOnlyKeys(DatapathId.parse(id));
  }

  @Test
  void listsEveryErrorWithItsLine() {
    assertThat(
            errors(
                """
                resilence: 1
                hold-time: 5
                mode: quick
                window: {low: 7, high: 3}
                peer:
                capacity:
                  1: 2Gbps
                  0x1: 1Mbps
                weights: [1, x]
                strict:
                mode: slow
                resilience: 6
                """))
        .containsExactly(
            "f:1: resilence: unknown key; did you mean 'resilience'?",
            "f:2: hold-time: '5' is not a duration: give a number and one of ns, us, ms, s, m, h",
            "f:3: mode: 'quick' is not one of fast-failover, slow",
            "f:4: window: low is above high",
            "f:5: peer.address: is required",
            "f:7: capacity.1: must be at most 1Gbps, not 2Gbps",
            "f:8: capacity: duplicate key '0x1', first on line 7",
            "f:9: weights[1]: 'x' is not a number",
            "f:10: strict: needs a value",
            "f:11: duplicate key 'mode', first on line 3",
            "f:12: resilience: must be from 0 to 5, not 6");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "window:\\n\tlow: 1|f:2: YAML takes spaces here, not a tab",
        "mode: slow\\n---\\nmode: slow|f:2: a second document",
        "mode: slow\\nroot:s1\\nkey: a|f:2: expected 'key: value'",
        "root: \"s1\\nkey: a|f:1: a quotation is never closed",
        "peer: {address: [::1]:80}|put an IPv6 address in quotes",
        "root: !!java.io.File x|f:1: tags such as",
        "window: &a {low: *a}|an alias refers to itself",
        "root: \"\\x|f:1: not valid YAML",
        "mode: slow\\nroot:\u00a0a: b|no-break space",
        "window: 3|f:1: window: expected 'key: value' pairs, not '3'",
        "resilience: 99999999999|is too large",
        "mode: slow\\nroot: \033[2J|f:2: the character U+001B is not text"
      })
  void explainsWhatItCannotRead(String text, String message) {
    assertThat(errors(text.replace("\\n", "\n"))).anyMatch(line -> line.contains(message));
  }

  @Test
  void followsAliasesAndMergeKeys() {
    assertThat(valid("window: {<<: {low: &n 3, high: 4}, high: 5}\nresilience: *n"))
        .extracting(Settings::window, Settings::resilience)
        .containsExactly(new Window(3, 5), 3);
  }

  @Test
  void boundsDepthAndAliasExpansion() {
    assertThat(errors("\nroot: " + "[".repeat(9000)))
        .containsExactly("f:2: values are nested more than 32 deep");
    StringBuilder bomb = new StringBuilder("a0: &a0 [x, x]\n");
    for (int i = 1; i < 28; i++) {
      bomb.append("a%d: &a%d [*a%d, *a%d]\n".formatted(i, i, i - 1, i - 1));
    }
    assertThat(errors(bomb.toString())).anyMatch(line -> line.contains("counting aliases"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void readsEveryUnicodeFormWithOrWithoutItsMark(String encoding) {
    for (String mark : List.of("", "\ufeff")) {
      byte[] file = (mark + "root: süd\r\nmode: slow\r\n").getBytes(Charset.forName(encoding));
      assertThat(valid(TextFiles.decode(file)).root()).contains(new SwitchName("süd"));
    }
  }

  @Test
  void aLegacyCodePageIsRefusedOnlyWhereItMatters() {
    byte[] file = "# café\nroot: süd\n".getBytes(StandardCharsets.ISO_8859_1);
    assertThat(errors(TextFiles.decode(file)))
        .containsExactly("f:2: this line is not valid UTF-8; save the file as UTF-8");
  }

  @Property(tries = 3000, seed = "1")
  void anyTextGivesAValueOrAProblem(
      @ForAll
          @StringLength(max = 24)
          @Chars({
            'a', 'U', '9', ':', ' ', '\n', '-', '[', ']', '{', '}', '&', '*', '!', '"', '\\', '<',
            '?', '|', '%', ','
          })
          String text) {
    problems.clear();
    assertThat(read(text).isPresent() || !problems.isEmpty()).isTrue();
  }
}
