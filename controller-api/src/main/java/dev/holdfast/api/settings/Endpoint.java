package dev.holdfast.api.settings;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.net.HostAndPort;
import java.net.InetSocketAddress;

/** A TCP address as users write it: {@code 127.0.0.1:6653} or {@code [::1]:6653}. */
public record Endpoint(String host, int port) {
  public static Endpoint parse(String text) {
    checkArgument(
        text.matches("([\\w.-]+|\\[[\\p{XDigit}:.]+]):\\d{1,5}"), "'%s' is not HOST:PORT", text);
    HostAndPort parsed = HostAndPort.fromString(text);
    return new Endpoint(parsed.getHost(), parsed.getPort());
  }

  /** Looks the host up, which may block if it is a name. */
  public InetSocketAddress resolve() {
    return new InetSocketAddress(host, port);
  }

  @Override
  public String toString() {
    return HostAndPort.fromParts(host, port).toString();
  }
}
