package dev.holdfast.cluster.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.hazelcast.config.Config;
import com.hazelcast.internal.serialization.SerializationService;
import com.hazelcast.internal.serialization.impl.DefaultSerializationServiceBuilder;
import com.hazelcast.spi.exception.RetryableException;
import com.hazelcast.spi.exception.WrongTargetException;
import com.hazelcast.spi.properties.ClusterProperty;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.cluster.ClusterSettings;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class StoreTest {
  /** What Java's own serialization would carry. */
  record Payload(String text) implements Serializable {}

  private final Config config =
      Store.configuration(
          new ClusterSettings(
              "a",
              Map.of(
                  "a",
                  new ClusterSettings.Member(
                      Endpoint.parse("127.0.0.1:5701"), Optional.empty(), false, List.of())),
              Duration.ofSeconds(2),
              ClusterSettings.Protocol.CONSISTENT,
              List.of(),
              Optional.empty(),
              Optional.empty()));

  @Test
  void talksOnlyToTheListedMembers() {
    assertThat(config.getNetworkConfig().getJoin().getMulticastConfig().isEnabled()).isFalse();
    assertThat(config.getNetworkConfig().getJoin().isAutoDetectionEnabled()).isFalse();
    assertThat(config.getNetworkConfig().getJoin().getTcpIpConfig().getMembers())
        .containsExactly("127.0.0.1:5702");
    assertThat(config.getProperty(ClusterProperty.PHONE_HOME_ENABLED.getName())).isEqualTo("false");
  }

  @Test
  void deserializesBytesButNoJavaObject() {
    SerializationService service =
        new DefaultSerializationServiceBuilder().setConfig(config.getSerializationConfig()).build();
    assertThat(service.<byte[]>toObject(service.toData(new byte[] {1}))).containsExactly(1);
    assertThat(service.<Object>toObject(service.toData(new WrongTargetException("moved"))))
        .isInstanceOf(RetryableException.class);
    assertThatThrownBy(() -> service.toObject(service.toData(new Payload("x"))))
        .hasRootCauseInstanceOf(SecurityException.class);
  }
}
