package dev.holdfast.core.ovsdb;

import static com.google.common.base.Preconditions.checkArgument;

import dev.holdfast.api.settings.Endpoint;
import java.util.List;

/**
 * The {@code ovsdb:} section of the configuration.
 *
 * @param connect the databases, each of which listens after {@code ovs-vsctl set-manager ptcp:PORT}
 */
public record OvsdbSettings(List<Endpoint> connect) {
  public static final OvsdbSettings NONE = new OvsdbSettings(List.of());

  public OvsdbSettings {
    connect = connect.stream().distinct().toList();
    for (Endpoint each : connect) {
      checkArgument(each.port() != 0, "%s has no port to connect to", each);
    }
  }
}
