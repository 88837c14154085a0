package dev.holdfast.daemon.http;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.holdfast.daemon.binding.Binder;
import dev.holdfast.daemon.binding.Node;
import dev.holdfast.daemon.binding.Problem;
import dev.holdfast.daemon.binding.TextFiles;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Reads requests into records, as strictly as the configuration, and writes the answers. */
final class Requests {
  static final String JSON = "application/json";
  static final int MAX_BODY_BYTES = 64 << 10;

  private Requests() {}

  static <T extends Record> T body(Context request, Class<T> type) throws IOException {
    byte[] bytes = request.bodyInputStream().readNBytes(MAX_BODY_BYTES + 1);
    if (bytes.length > MAX_BODY_BYTES) {
      throw new ApiException(
          HttpStatus.CONTENT_TOO_LARGE, "a body is at most " + MAX_BODY_BYTES + " bytes");
    }
    String contentType = String.valueOf(request.contentType()).toLowerCase(Locale.ROOT);
    if (bytes.length > 0 && !contentType.startsWith(JSON)) {
      throw new ApiException(HttpStatus.UNSUPPORTED_MEDIA_TYPE, "Content-Type must be " + JSON);
    }
    try {
      return bind(Json.toNode(Json.read(TextFiles.decode(bytes))), type);
    } catch (JsonProcessingException e) {
      throw ApiException.badField("body", "not valid JSON: " + e.getOriginalMessage());
    }
  }

  static <T extends Record> T query(Context request, Class<T> type) {
    List<Node.Entry> entries = new ArrayList<>();
    request
        .queryParamMap()
        .forEach(
            (name, values) -> {
              if (name.isEmpty()) {
                return;
              }
              if (values.size() != 1) {
                throw ApiException.badField(name, "must be given once");
              }
              entries.add(new Node.Entry(new Node.Text(0, name), new Node.Text(0, values.get(0))));
            });
    return bind(new Node.Entries(0, entries), type);
  }

  static void answer(Context request, Object value) {
    request.contentType(JSON).result((Json.write(value) + "\n").getBytes(StandardCharsets.UTF_8));
  }

  private static <T> T bind(Node node, Class<T> type) {
    List<Problem> problems = new ArrayList<>();
    return new Binder(Path.of(""), problems)
        .bind(node, type)
        .orElseThrow(() -> ApiException.badFields(problems));
  }
}
