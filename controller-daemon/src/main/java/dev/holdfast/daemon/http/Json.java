package dev.holdfast.daemon.http;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializationFeature;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.module.SimpleModule;
import dev.holdfast.api.settings.Bandwidth;
import dev.holdfast.api.settings.Durations;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.PortId;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.address.IpAddress;
import dev.holdfast.codec.address.MacAddress;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.rule.Action;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Instructions;
import dev.holdfast.codec.rule.Rule;
import dev.holdfast.daemon.binding.Binder;
import dev.holdfast.daemon.binding.Node;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** How Holdfast's values look in JSON: addresses, matches and durations as users write them. */
public final class Json {
  private static final List<Class<?>> PRINTED =
      List.of(
          DatapathId.class,
          MacAddress.class,
          IpAddress.class,
          Match.class,
          Action.class,
          Instructions.class,
          Rule.class,
          Group.class,
          PortId.class,
          Link.class,
          Bandwidth.class,
          Endpoint.class,
          SwitchName.class,
          Instant.class,
          Path.class);

  private static final ObjectMapper MAPPER =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(64).build())
                  .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                  .build())
          .addModule(values())
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .disable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
          .build();

  private Json() {}

  public static String write(Object value) {
    try {
      return MAPPER.writeValueAsString(value);
    } catch (JsonProcessingException e) {
      throw new IllegalStateException("cannot be written as JSON: " + e.getOriginalMessage(), e);
    }
  }

  /** The same, laid out for people. */
  public static String writeIndented(Object value) {
    return MAPPER.valueToTree(value).toPrettyString();
  }

  /** Parses a document. Empty text gives a missing node. */
  public static JsonNode read(String text) throws JsonProcessingException {
    return MAPPER.readTree(text);
  }

  /** Converts to the form that the {@link Binder} reads. */
  static Node toNode(JsonNode json) {
    if (json.isObject()) {
      return new Node.Entries(
          0,
          json.propertyStream()
              .map(each -> new Node.Entry(new Node.Text(0, each.getKey()), toNode(each.getValue())))
              .toList());
    } else if (json.isArray()) {
      return new Node.Items(0, json.valueStream().map(Json::toNode).toList());
    }
    return json.isNull() || json.isMissingNode()
        ? new Node.Nothing(0, true)
        : new Node.Text(0, json.asText());
  }

  private static SimpleModule values() {
    SimpleModule module = new SimpleModule();
    PRINTED.forEach(type -> add(module, type, Object::toString));
    add(module, Duration.class, Durations::print);
    add(module, Enum.class, each -> each.name().toLowerCase(Locale.ROOT).replace('_', '-'));
    add(module, Optional.class, each -> ((Optional<?>) each).orElse(null));
    add(module, OptionalInt.class, each -> each.isPresent() ? each.getAsInt() : null);
    add(module, OptionalLong.class, each -> each.isPresent() ? each.getAsLong() : null);
    add(module, OptionalDouble.class, each -> each.isPresent() ? each.getAsDouble() : null);
    return module;
  }

  private static <T> void add(
      SimpleModule module, Class<T> type, Function<T, @Nullable Object> convert) {
    module.addSerializer(
        type,
        new JsonSerializer<T>() {
          @Override
          public void serialize(T value, JsonGenerator out, SerializerProvider provider)
              throws IOException {
            provider.defaultSerializeValue(convert.apply(value), out);
          }
        });
  }
}
