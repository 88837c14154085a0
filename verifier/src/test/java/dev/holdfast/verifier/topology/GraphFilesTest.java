package dev.holdfast.verifier.topology;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Topology;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jgrapht.nio.graphml.GraphMLEventDrivenImporter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GraphFilesTest {
  private static List<String> links(Blueprint blueprint) {
    Topology topology = blueprint.build().topology();
    return topology.undirectedLinks().stream().map(topology::name).toList();
  }

  @Test
  void parallelLinksLoopsAndIslandsAreOrdinary() {
    Blueprint gml =
        GmlReader.read(
            """
            # A comment [
            graph [ node [ id 7 label "Sao # Paulo" graphics [ x -1.5e3 id 1 ] ] node [ id 3 hosts 2 ]
              edge [ source 7 target 3 ] edge [ source 3 target 7 ] edge [ source 3 target 3 ]
              node [ id 9 hosts 0 ] ]
            """);
    Blueprint xml =
        GraphMlReader.read(
            """

            <?xml version="1.0" encoding="UTF-16"?>
            <graphml><key id="l" for="node" attr.name="label"/>
            <key id="h" for="node" attr.name="hosts"><default>2</default></key><graph>
            <edge source="a" target="b"/><edge source="b" target="a"/><edge source="b" target="b"/>
            <node id="a"><data key="l">Sao # Paulo</data><data key="h">1</data></node><node id="b"/>
            <node id="c"><data key="h">0</data></node></graph></graphml>
            """);
    for (Blueprint each : List.of(gml, xml)) {
      assertThat(links(each)).containsExactly("s1:2-s2:3", "s1:3-s2:4");
      assertThat(each.build().hosts())
          .extracting(host -> host.location().switchId().value())
          .containsExactly(1L, 2L, 2L);
      assertThat(each.switchNames()).containsExactly("s1", "s2", "s3");
      assertThat(each.label("s1")).isEqualTo("Sao # Paulo");
    }
  }

  @Test
  void oppositeEdgesOfADirectedGraphAreOneLink() {
    String text =
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]";
    assertThat(links(GmlReader.read(text))).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          graph [|node [ id 1 ]|edge [ source 1 target 2 ]|]; 3; ends at '2'
          graph [|node [ id 1 ]|edge [ source 1 ]|]; 3; no 'target'
          graph [|node [ id 1 ]|node [ id 1 ]|]; 3; on line 2
          graph [|node [ id 1|node [ id 2 ]|]; 2; never closed
          graph [|node [|label "x|]|node [|label "y" ] ]; 3; quotation
          graph [|node [ id ]|]; 2; needs a number
          graph [|node [ id 1 hosts -1 ]|]; 2; from 0 to
          graph [|node [ id 1 ] ]|edge [ source 1 target 1 ]; 3; outside
          graph [ ]; 0; no node
          <graphml>|<graph>|<node id="a">|</graph>; 4; not valid XML
          <graphml>|<graph><node id="a"/>|<edge source="a" target="b"/></graph></graphml>; 3; ends at 'b'
          <graphml>|<graph>|<node/></graph></graphml>; 3; no 'id'
          <graphml>|<graph>|<hyperedge/></graph></graphml>; 3; hyperedge
          <svg/>; 0; not GraphML
          """)
  void aBrokenFileGetsItsLineAndCause(String lines, int line, String cause) {
    String text = lines.replace("|", "\r\n");
    Function<String, Blueprint> reader =
        text.startsWith("<") ? GraphMlReader::read : GmlReader::read;
    assertThatThrownBy(() -> reader.apply(text))
        .hasMessageContaining(cause)
        .isInstanceOfSatisfying(
            BrokenGraphException.class, e -> assertThat(e.line()).isEqualTo(line));
  }

  @Test
  void anEntityOpensNoFile(@TempDir Path folder) throws IOException {
    Path other = Files.writeString(folder.resolve("other"), "<node id='a'/>");
    String text =
        "<!DOCTYPE graphml [<!ENTITY e SYSTEM '"
            + other.toUri()
            + "'>]><graphml><graph>&e;</graph></graphml>";
    assertThatThrownBy(() -> GraphMlReader.read(text)).isInstanceOf(BrokenGraphException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"Abilene", "AttMpls", "Cogentco", "Geant2012", "Kdl", "Nsfnet"})
  void bothFormsOfAZooNetworkHaveTheEdgesThatJGraphTReads(String name) throws IOException {
    String corpus = System.getenv("HOLDFAST_CORPUS");
    assumeTrue(corpus != null, "HOLDFAST_CORPUS is not set");
    String gml = Files.readString(Path.of(corpus, "topology-zoo", name + ".gml"));
    String xml = Files.readString(Path.of(corpus, "topology-zoo", name + ".graphml"));
    List<Set<Long>> expected = new ArrayList<>();
    GraphMLEventDrivenImporter importer = new GraphMLEventDrivenImporter();
    importer.setSchemaValidation(false);
    importer.addEdgeConsumer(
        edge ->
            expected.add(
                Set.of(Long.parseLong(edge.getFirst()) + 1, Long.parseLong(edge.getSecond()) + 1)));
    importer.importInput(new StringReader(xml));
    for (Blueprint each : List.of(GmlReader.read(gml), GraphMlReader.read(xml))) {
      assertThat(each.build().topology().links().stream().map(Link::undirected).distinct())
          .map(link -> Set.of(link.from().switchId().value(), link.to().switchId().value()))
          .containsExactlyInAnyOrderElementsOf(expected);
    }
  }

  @Test
  void deepNestingIsRefused() {
    assertThatThrownBy(() -> GmlReader.read("graph [" + " a [".repeat(1_000_000)))
        .hasMessage("this is nested more than 32 deep");
    assertThatThrownBy(() -> GraphMlReader.read("<graphml>" + "<a>".repeat(1_000_000)))
        .hasMessage("this is nested more than 32 deep");
  }
}
