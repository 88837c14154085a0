package dev.holdfast.daemon.config;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.net.InetAddresses;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Endpoint;
import java.nio.file.Path;
import java.util.Optional;

/**
 * The {@code api} section.
 *
 * @param tokenFile holds the secret that clients must present; required away from loopback
 */
public record ApiSettings(
    @Default("127.0.0.1:8080") Endpoint listen, Optional<Path> tokenFile, Optional<Tls> tls) {

  /** The server's certificate chain and private key, in PEM files. */
  public record Tls(Path certificate, Path key) {}

  public ApiSettings {
    checkArgument(
        tokenFile.isPresent() || isLoopback(listen.host()),
        "%s is not a loopback address, so token-file is required",
        listen.host());
  }

  /** Decides without a resolver, whose answers somebody else may control. */
  public static boolean isLoopback(String host) {
    return host.equalsIgnoreCase("localhost")
        || (InetAddresses.isInetAddress(host) && InetAddresses.forString(host).isLoopbackAddress());
  }
}
