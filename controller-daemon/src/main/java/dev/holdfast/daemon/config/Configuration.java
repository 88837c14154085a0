package dev.holdfast.daemon.config;

import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.core.connection.OpenFlowSettings;
import dev.holdfast.core.ovsdb.OvsdbSettings;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.topology.NetworkSettings;
import dev.holdfast.daemon.logging.Logging;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A configuration with nothing wrong in it.
 *
 * @param token what {@code api.token-file} holds
 * @param layout the enabled apps, with their settings and their places in the pipeline
 */
public record Configuration(
    OpenFlowSettings openflow,
    OvsdbSettings ovsdb,
    Optional<ClusterSettings> cluster,
    ApiSettings api,
    Optional<Token> token,
    NetworkSettings network,
    Logging.Detail logLevel,
    Path stateFile,
    Layout layout) {

  public List<String> appNames() {
    return layout.shares().stream().map(share -> share.app().name()).toList();
  }

  /**
   * Returns the keys that differ in {@code other} and that are read only when the daemon starts.
   */
  List<String> keysNeedingRestart(Configuration other) {
    List<String> keys = new ArrayList<>(Differences.between("openflow", openflow, other.openflow));
    keys.addAll(Differences.between("ovsdb", ovsdb, other.ovsdb));
    keys.addAll(Differences.between("api", api, other.api));
    keys.remove("api.token-file");
    if (!cluster.equals(other.cluster)) {
      keys.add("cluster");
    }
    if (!stateFile.equals(other.stateFile)) {
      keys.add("state-file");
    }
    return keys;
  }
}
