package dev.holdfast.core.ovsdb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.holdfast.api.settings.Endpoint;
import io.netty.channel.EventLoop;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.nio.NioIoHandler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Plays the database by hand, for what a real one does not do on request. */
class OvsdbClientTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final int PATIENCE_MILLIS = 60_000;

  private final EventLoop loop =
      new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory()).next();
  private ServerSocket server;
  private Socket peer;
  private OvsdbClient client;

  @BeforeEach
  void connect() throws IOException {
    server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    server.setSoTimeout(PATIENCE_MILLIS);
    client =
        new OvsdbClient(
            new Endpoint(server.getInetAddress().getHostAddress(), server.getLocalPort()),
            loop,
            Map.of("Bridge", List.of("name")),
            () -> {});
    loop.execute(client::connect);
    accept("first");
  }

  @AfterEach
  void close() throws IOException {
    loop.parent().shutdownGracefully(0, 1, TimeUnit.SECONDS);
    peer.close();
    server.close();
  }

  @Test
  void followsUpdatesAndAnswersEchoes() throws IOException {
    write("{'id':null,'method':'update','params':['x',{'Bridge':{'a':{'old':{}},");
    write("'b':{'new':{'name':'brace}'}}}}]}{'id':'e','method':'echo','params':[7]}");
    assertThat(read(message -> message.has("result")).path("result").toString()).isEqualTo("[7]");
    assertThat(names()).containsExactly("brace}");
  }

  @Test
  void aRefusedTransactionFailsWithTheReason() throws Exception {
    CompletableFuture<JsonNode> result = loop.submit(() -> client.transact(List.of())).get();
    write("{'id':" + readCall("transact") + ",'error':null,'result':[{'error':'not allowed'}]}");
    assertThatThrownBy(result::join).hasMessageContaining("not allowed");
  }

  @Test
  void nonsenseEndsTheConnectionAndItsCallsAndANewOneStartsAfresh() throws Exception {
    CompletableFuture<JsonNode> result = loop.submit(() -> client.transact(List.of())).get();
    write("HTTP/1.1 400 Bad Request\r\n");
    assertThatThrownBy(result::join).hasMessageContaining("not OVSDB");
    peer.close();
    accept("second");
  }

  private void accept(String bridge) throws IOException {
    peer = server.accept();
    peer.setSoTimeout(PATIENCE_MILLIS);
    write(
        "{'id':"
            + readCall("monitor")
            + ",'result':{'Bridge':{'a':{'new':{'name':'"
            + bridge
            + "'}}}}}");
    await().atMost(Duration.ofMillis(PATIENCE_MILLIS)).until(() -> names().equals(List.of(bridge)));
  }

  private List<String> names() {
    return CompletableFuture.supplyAsync(
            () ->
                client.rows("Bridge").values().stream()
                    .flatMap(row -> row.set("name").stream())
                    .toList(),
            loop)
        .join();
  }

  private JsonNode readCall(String method) throws IOException {
    return read(message -> message.path("method").asText().equals(method)).get("id");
  }

  /** Skips other messages, such as the client's own echoes. */
  private JsonNode read(Predicate<JsonNode> wanted) throws IOException {
    StringBuilder text = new StringBuilder();
    int depth = 0;
    do {
      int next = peer.getInputStream().read();
      assertThat(next).isNotNegative();
      depth += next == '{' ? 1 : next == '}' ? -1 : 0;
      text.append((char) next);
    } while (depth > 0);
    JsonNode message = JSON.readTree(text.toString());
    return wanted.test(message) ? message : read(wanted);
  }

  private void write(String json) throws IOException {
    peer.getOutputStream().write(json.replace('\'', '"').getBytes(StandardCharsets.UTF_8));
  }
}
