package dev.holdfast.daemon.http;

import com.google.common.net.HostAndPort;
import dev.holdfast.daemon.config.ApiSettings;
import dev.holdfast.daemon.config.Token;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Decides who may use the API. It runs before every request.
 *
 * <p>A browser lets any page send requests to loopback, so being local is not enough: the request
 * must not come from another origin, nor be addressed to a name that an attacker made resolve here.
 */
final class Guard implements Handler {
  private static final Map<String, String> HEADERS =
      Map.of(
          "Content-Security-Policy",
          "default-src 'self'; style-src 'self' 'unsafe-inline'; base-uri 'none';"
              + " form-action 'none'; frame-ancestors 'none'",
          "Cross-Origin-Resource-Policy",
          "same-origin",
          "X-Content-Type-Options",
          "nosniff",
          "Cache-Control",
          "no-store");

  private final Supplier<Optional<Token>> token;
  private final Set<String> openPaths;

  /** {@code openPaths} say nothing about the network, and need no token. */
  Guard(Supplier<Optional<Token>> token, Set<String> openPaths) {
    this.token = token;
    this.openPaths = openPaths;
  }

  @Override
  public void handle(Context request) {
    HEADERS.forEach(request::header);
    if (isFromAnotherOrigin(request) && !isOpeningThePage(request)) {
      throw new ApiException(HttpStatus.FORBIDDEN, "pages from other origins may not use this API");
    }
    Optional<Token> required = token.get();
    if (required.isEmpty()) {
      if (!isLoopback(header(request, "Host"))) {
        throw new ApiException(
            HttpStatus.FORBIDDEN,
            "without a token, the Host header must be localhost or a loopback address");
      }
    } else if (!openPaths.contains(request.path())
        && !required.get().isPresentedBy(header(request, "Authorization"))) {
      request.header("WWW-Authenticate", "Bearer");
      throw new ApiException(
          HttpStatus.UNAUTHORIZED, "the header 'Authorization: Bearer TOKEN' is missing or wrong");
    }
  }

  private static boolean isFromAnotherOrigin(Context request) {
    String site = header(request, "Sec-Fetch-Site");
    String origin = header(request, "Origin");
    // The scheme is not compared: a proxy in front may have ended TLS.
    return !Set.of("", "none", "same-origin").contains(site)
        || !(origin.isEmpty()
            || origin.replaceFirst("^https?://", "").equalsIgnoreCase(header(request, "Host")));
  }

  /** A link on another site may lead to the page, whose own requests are then same-origin. */
  private static boolean isOpeningThePage(Context request) {
    return request.method().equals(HandlerType.GET)
        && request.path().equals("/")
        && header(request, "Sec-Fetch-Dest").equals("document");
  }

  private static boolean isLoopback(String authority) {
    try {
      return ApiSettings.isLoopback(HostAndPort.fromString(authority).getHost());
    } catch (IllegalArgumentException e) {
      return false;
    }
  }

  private static String header(Context request, String name) {
    return Objects.requireNonNullElse(request.header(name), "");
  }
}
