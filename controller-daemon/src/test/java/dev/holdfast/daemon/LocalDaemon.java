package dev.holdfast.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.daemon.http.Json;
import dev.holdfast.daemon.running.Daemon;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;

/** A daemon in this process, on free loopback ports, and a client that can send any header. */
public final class LocalDaemon implements AutoCloseable {
  /** An answer. {@code head} has the status line and the headers. */
  public record Answer(int status, String head, String body) {
    public JsonNode json() throws IOException {
      return Json.read(body);
    }
  }

  public final Path file;
  public final Daemon daemon;

  /** The configuration need not say where to listen for switches. */
  public LocalDaemon(Path folder, String configuration) throws IOException {
    file = folder.resolve("holdfast.yaml");
    write(configuration);
    daemon = Daemon.start(file);
  }

  public void write(String configuration) throws IOException {
    String api = configuration.contains("api:") ? "" : "\napi: {listen: '127.0.0.1:0'}";
    Files.writeString(file, configuration + api + "\nopenflow: {listen: '127.0.0.1:0'}\n");
  }

  public String url() {
    return daemon.api().url();
  }

  public JsonNode get(String resource) throws IOException {
    Answer answer = send("GET /api/v1/" + resource, "");
    assertThat(answer.status()).as(answer.body()).isEqualTo(200);
    return answer.json();
  }

  /** {@code request} is a method and a path. The headers replace the usual ones of their names. */
  public Answer send(String request, String body, String... headers) throws IOException {
    try (Socket socket = open(request, body, headers)) {
      String text = new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      int end = text.indexOf("\r\n\r\n");
      return new Answer(
          Integer.parseInt(text.substring(9, 12)), text.substring(0, end), text.substring(end + 4));
    }
  }

  public Socket open(String request, String body, String... headers) throws IOException {
    URI server = URI.create(url());
    Map<String, String> lines = new LinkedHashMap<>();
    Stream.concat(
            Stream.of(
                "Host: " + server.getAuthority(),
                "Content-Type: application/json",
                "Content-Length: " + body.length()),
            Stream.of(headers))
        .forEach(line -> lines.put(line.substring(0, line.indexOf(':')), line));
    Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.getPort());
    socket.setSoTimeout(60_000);
    String text =
        request + " HTTP/1.0\r\n" + String.join("\r\n", lines.values()) + "\r\n\r\n" + body;
    socket.getOutputStream().write(text.getBytes(StandardCharsets.US_ASCII));
    return socket;
  }

  @Override
  public void close() {
    daemon.close();
  }
}
