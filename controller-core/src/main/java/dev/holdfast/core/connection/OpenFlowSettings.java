package dev.holdfast.core.connection;

import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.settings.Range;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;

/**
 * The configuration's {@code openflow} section.
 *
 * @param echoInterval the silence after which a switch is sent an echo; three of them drop it
 * @param overloadDelay how long packets may queue to and from a switch before ports are rationed
 * @param overloadRate the packet-ins a second that each port then has
 */
public record OpenFlowSettings(
    @Default("127.0.0.1:6653") Endpoint listen,
    Optional<Tls> tls,
    @Default("2s") @Range(min = "50ms", max = "10m") Duration echoInterval,
    @Default("100ms") @Range(min = "1ms", max = "10s") Duration overloadDelay,
    @Default("500") @Range(min = "1") int overloadRate) {
  /** PEM files: the controller's certificate and key, and the authority that signs switches'. */
  public record Tls(Path certificate, Path key, Path ca) {}
}
