package dev.holdfast.daemon.http;

import com.google.common.collect.ImmutableMap;
import dev.holdfast.daemon.binding.Problem;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Ends a request with an error that the client can act on. */
final class ApiException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final HttpStatus status;
  private final String field;

  ApiException(HttpStatus status, String message) {
    this(status, "", message);
  }

  private ApiException(HttpStatus status, String field, String message) {
    super(message);
    this.status = status;
    this.field = field;
  }

  static ApiException badField(String field, String message) {
    return new ApiException(HttpStatus.BAD_REQUEST, field, field + ": " + message);
  }

  /** Reports every problem, and names the field of the first. */
  static ApiException badFields(List<Problem> problems) {
    String field = problems.get(0).field();
    return new ApiException(
        HttpStatus.BAD_REQUEST,
        field.isEmpty() ? "body" : field,
        problems.stream().limit(20).map(Problem::toString).collect(Collectors.joining("; ")));
  }

  /** Returns what {@code reader} makes of a field, blaming the field if it refuses. */
  static <T> T reading(String field, Supplier<T> reader) {
    try {
      return reader.get();
    } catch (IllegalArgumentException e) {
      throw badField(field, String.valueOf(e.getMessage()));
    }
  }

  HttpStatus status() {
    return status;
  }

  Map<String, String> body() {
    String message = String.valueOf(getMessage());
    return field.isEmpty()
        ? Map.of("error", message)
        : ImmutableMap.of("error", message, "field", field);
  }
}
