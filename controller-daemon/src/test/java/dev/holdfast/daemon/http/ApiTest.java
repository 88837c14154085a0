package dev.holdfast.daemon.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.holdfast.api.topology.Port;
import dev.holdfast.daemon.LocalDaemon;
import dev.holdfast.daemon.events.Event;
import dev.holdfast.daemon.events.Inventory;
import dev.holdfast.verifier.walk.Verdict;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The API of a daemon that has no switches. */
class ApiTest {
  private static LocalDaemon local;

  @BeforeAll
  static void start(@TempDir Path folder) throws IOException {
    local = new LocalDaemon(folder, "apps: {forwarding: }");
  }

  @AfterAll
  static void stop() {
    local.close();
  }

  @Test
  void theOpenApiDocumentHasExactlyTheRoutes() throws IOException {
    List<String> documented = new ArrayList<>();
    local
        .get("openapi.json")
        .path("paths")
        .forEachEntry(
            (path, item) ->
                item.forEachEntry(
                    (method, operation) -> {
                      if (!method.equals("parameters")) {
                        documented.add(method.toUpperCase(Locale.ROOT) + " " + path);
                      }
                    }));
    assertThat(local.daemon.api().routes().all())
        .filteredOn(route -> !route.path().matches("/|/web/.*"))
        .map(route -> route.method() + " " + route.path())
        .containsExactlyInAnyOrderElementsOf(documented);
  }

  @Test
  void theOpenApiDocumentHasEveryEnumeratedValue() throws IOException {
    JsonNode schemas = local.get("openapi.json").at("/components/schemas");
    Map.<String, Object[]>of(
            "/Event/properties/type", Event.Type.values(),
            "/Verdict", Verdict.values(),
            "/Link/properties/state", Inventory.LinkState.values(),
            "/Coverage/properties/state", Analyses.Protection.values(),
            "/Switch/properties/ports/items/properties/role", Port.Role.values())
        .forEach(
            (place, values) ->
                assertThat(schemas.at(place + "/enum"))
                    .map(JsonNode::toString)
                    .containsExactlyInAnyOrderElementsOf(
                        Lists.transform(List.of(values), Json::write)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "PUT /static-rules/a|{'switch':'s1','match':'tp_dst=1','actions':'drop'}|match",
        "PUT /static-rules/a|{'switch':'s1','match':'ip','actions':'fly'}|actions",
        "PUT /static-rules/a|{'switch':'s1','match':'ip'}|actions",
        "PUT /static-rules/a|{'switch':'s1','match':'ip','actions':'drop'}|switch",
        "PUT /static-rules/a|{'switch':'s1','match':'','actions':'drop','priority':1e9}|priority",
        "PUT /static-rules/a|{'swich':'s1'}|swich",
        "PUT /static-rules/a%20b|{}|name",
        "PUT /static-rules/a|{'switch':|body",
        "PUT /static-rules/a|[]|body",
        "POST /verify|{'failures':1,'failures':2}|body",
        "POST /verify|{'failures':-1}|failures",
        "POST /verify|{'traffic':['ip',{}]}|traffic[1]",
        "POST /what-if|{'failed':['s1-s2']}|failed",
        "POST /trace|{'from':'h1','to':'h2'}|from",
        "PUT /links/s1-s2/drain|``|link",
        "GET /links?all=maybe|``|all",
        "GET /rules?owner=nobody|``|owner",
        "GET /events?after=x|``|after",
        "GET /events/stream?after=1&after=2|``|after"
      })
  void aBadRequestNamesItsField(String request, String body, String field) throws IOException {
    LocalDaemon.Answer answer =
        local.send(request.replace(" ", " /api/v1"), body.replace('\'', '"'));
    assertThat(answer.status()).as(answer.body()).isEqualTo(400);
    assertThat(answer.json().path("field").asText()).isEqualTo(field);
  }

  @Test
  void otherRefusalsAreJsonToo() throws IOException {
    assertThat(
            List.of(
                local.send("GET /api/v1/nothing", ""),
                local.send("GET /api/v1/apps/nothing", ""),
                local.send("GET /api/v1/reload", ""),
                local.send("POST /api/v1/verify", " ".repeat(Requests.MAX_BODY_BYTES + 1)),
                local.send("POST /api/v1/verify", "{}", "Content-Type: text/plain"),
                local.send("POST /api/v1/verify", "{}")))
        .allSatisfy(answer -> assertThat(answer.json().path("error").asText()).isNotEmpty())
        .map(LocalDaemon.Answer::status)
        .containsExactly(404, 404, 405, 413, 415, 422);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Origin: http://other.example",
        "Origin: http://127.0.0.1:1",
        "Origin: null",
        "Sec-Fetch-Site: cross-site",
        "Sec-Fetch-Site: same-site",
        "Host: rebound.example",
        "Host: 127.0.0.1.rebound.example"
      })
  void anotherOriginReachesNoRoute(String header) throws IOException {
    for (Routes.Route route : local.daemon.api().routes().all()) {
      LocalDaemon.Answer answer =
          local.send(route.method() + " " + route.path().replaceAll("\\{\\w+}", "a"), "", header);
      assertThat(answer.status()).as(route.toString()).isEqualTo(403);
      assertThat(answer.head()).doesNotContainIgnoringCase("Access-Control-Allow");
    }
  }

  @Test
  void theOwnOriginAndALinkToThePageAreLetIn() throws IOException {
    assertThat(local.send("POST /api/v1/reload", "", "Origin: " + local.url()).status())
        .isEqualTo(200);
    assertThat(local.send("GET /api/v1/hosts", "", "Host: [::1]:9").status()).isEqualTo(200);
    LocalDaemon.Answer page =
        local.send("GET /", "", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Dest: document");
    assertThat(page.status()).isEqualTo(200);
    assertThat(page.head()).contains("frame-ancestors 'none'");
  }

  @Test
  void theStreamResumesAfterAnIdAndThenFollows() throws IOException {
    local.daemon.reloader().reload();
    long last = Iterables.getLast(local.get("events")).path("id").asLong();
    try (Socket socket =
        local.open("GET /api/v1/events/stream", "", "Last-Event-ID: " + (last - 1))) {
      Iterator<String> ids =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), StandardCharsets.UTF_8))
              .lines()
              .filter(line -> line.startsWith("id: "))
              .iterator();
      assertThat(ids.next()).isEqualTo("id: " + last);
      local.daemon.reloader().reload();
      assertThat(ids.next()).isEqualTo("id: " + (last + 1));
    }
  }

  @Test
  void aDeeplyNestedBodyIsRefused() throws IOException {
    LocalDaemon.Answer answer = local.send("POST /api/v1/verify", "[".repeat(60_000));
    assertThat(answer.status()).isEqualTo(400);
    assertThat(answer.body()).contains("nesting depth", "64");
  }
}
