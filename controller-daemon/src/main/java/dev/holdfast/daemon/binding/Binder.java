package dev.holdfast.daemon.binding;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.base.CaseFormat;
import com.google.common.collect.ImmutableMap;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;
import java.lang.reflect.Constructor;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes records from {@link Node}s, as {@link Default} describes. It goes on after a problem, so
 * that one pass finds them all. A component of type {@code Node} is left for the caller to read.
 */
public final class Binder {
  private final Scalars scalars;
  private final List<Problem> problems;

  /** Resolves relative paths against {@code folder}, and adds to {@code problems}. */
  public Binder(Path folder, List<Problem> problems) {
    this.scalars = new Scalars(folder);
    this.problems = problems;
  }

  /** Returns the key under which a component is written: {@code holdTime} is {@code hold-time}. */
  public static String key(RecordComponent component) {
    // Java keywords, such as "switch", cannot be components' names.
    JsonProperty renamed = component.getAccessor().getAnnotation(JsonProperty.class);
    return renamed != null
        ? renamed.value()
        : CaseFormat.LOWER_CAMEL.to(CaseFormat.LOWER_HYPHEN, component.getName());
  }

  /** Returns a document's value, or nothing if it has a problem. */
  public <T> Optional<T> bind(Node node, Class<T> type) {
    return bind(node, type, "", node.line());
  }

  /**
   * The same for a part of a document, whose key has the path {@code field} and is on that line.
   */
  public <T> Optional<T> bind(Node node, Class<T> type, String field, int line) {
    return Optional.ofNullable(value(node, type, null, new Place(field, line))).map(type::cast);
  }

  /** Returns a mapping's entries. No value is an empty mapping; anything else is a problem. */
  public Optional<List<Node.Entry>> entries(Node node, String field) {
    if (node instanceof Node.Entries mapping) {
      return Optional.of(mapping.entries());
    } else if (node instanceof Node.Nothing) {
      return Optional.of(List.of());
    }
    problems.add(new Problem(node.line(), field, "expected 'key: value' pairs, not " + name(node)));
    return Optional.empty();
  }

  static Problem duplicate(String field, Node.Text key, Node.Text first) {
    return new Problem(
        key.line(), field, "duplicate key '" + key.text() + "', first on line " + first.line());
  }

  /** Where a value is: its path, and the line of the key that introduces it. */
  private record Place(String field, int line) {
    Place child(String key, int keyLine) {
      return new Place(field.isEmpty() ? key : field + "." + key, keyLine);
    }
  }

  /** Returns null after noting a problem. */
  private @Nullable Object value(Node node, Type type, @Nullable Range range, Place place) {
    Class<?> raw = raw(type);
    if (raw == Node.class) {
      return node;
    } else if (raw == Optional.class) {
      if (node instanceof Node.Nothing nothing && nothing.explicit()) {
        return Optional.empty();
      }
      Object present = value(node, argument(type, 0), range, place);
      return present == null ? null : Optional.of(present);
    } else if (raw == List.class) {
      return list(node, argument(type, 0), range, place);
    } else if (raw == Map.class) {
      return map(node, type, range, place);
    } else if (Scalars.hasKeys(raw)) {
      return record(node, raw, place);
    } else if (node instanceof Node.Text text) {
      try {
        return scalars.read(text.text(), raw, range);
      } catch (IllegalArgumentException e) {
        return refuse(new Place(place.field(), text.line()), String.valueOf(e.getMessage()));
      }
    }
    return refuse(
        place,
        node instanceof Node.Nothing ? "needs a value" : "expected one value, not " + name(node));
  }

  private @Nullable List<Object> list(Node node, Type item, @Nullable Range range, Place place) {
    if (node instanceof Node.Nothing) {
      return List.of();
    } else if (!(node instanceof Node.Items)) {
      Object only = value(node, item, range, place);
      return only == null ? null : List.of(only);
    }
    List<Node> items = ((Node.Items) node).items();
    List<Object> values = new ArrayList<>();
    for (int i = 0; i < items.size(); i++) {
      Place itemPlace = new Place(place.field() + "[" + i + "]", items.get(i).line());
      Object value = value(items.get(i), item, range, itemPlace);
      if (value != null) {
        values.add(value);
      }
    }
    return values.size() == items.size() ? List.copyOf(values) : null;
  }

  private @Nullable Object map(Node node, Type type, @Nullable Range range, Place place) {
    int known = problems.size();
    Map<Object, Object> values = new LinkedHashMap<>();
    Map<Object, Node.Text> spellings = new HashMap<>();
    for (Node.Entry entry : entries(node, place.field()).orElse(List.of())) {
      Place child = place.child(entry.key().text(), entry.key().line());
      Object key = value(entry.key(), argument(type, 0), null, child);
      Object value = value(entry.value(), argument(type, 1), range, child);
      Node.Text first = key == null ? null : spellings.putIfAbsent(key, entry.key());
      if (first != null) {
        problems.add(duplicate(place.field(), entry.key(), first));
      } else if (key != null && value != null) {
        values.put(key, value);
      }
    }
    return problems.size() == known ? ImmutableMap.copyOf(values) : null;
  }

  private @Nullable Object record(Node node, Class<?> type, Place place) {
    int known = problems.size();
    Optional<List<Node.Entry>> entries = entries(node, place.field());
    if (entries.isEmpty()) {
      return null;
    }
    RecordComponent[] components = type.getRecordComponents();
    List<String> keys = Arrays.stream(components).map(Binder::key).toList();
    Map<String, Node.Entry> given = new HashMap<>();
    for (Node.Entry entry : entries.get()) {
      String key = entry.key().text();
      given.put(key, entry);
      if (!keys.contains(key)) {
        refuse(place.child(key, entry.key().line()), "unknown key; " + Spelling.advice(key, keys));
      }
    }
    @Nullable Object[] arguments = new Object[components.length];
    for (int i = 0; i < components.length; i++) {
      RecordComponent component = components[i];
      Node.Entry entry = given.get(keys.get(i));
      Place child = place.child(keys.get(i), entry == null ? place.line() : entry.key().line());
      arguments[i] =
          entry == null
              ? absent(component, child)
              : value(
                  entry.value(),
                  component.getGenericType(),
                  component.getAnnotation(Range.class),
                  child);
    }
    return problems.size() == known ? construct(type, arguments, place) : null;
  }

  private @Nullable Object absent(RecordComponent component, Place place) {
    Default fallback = component.getAnnotation(Default.class);
    Class<?> type = component.getType();
    Node node = new Node.Nothing(place.line(), true);
    if (fallback != null) {
      node =
          fallback.value().matches("[\\[{\"'].*")
              ? YamlReader.read(fallback.value(), problems).orElse(node)
              : new Node.Text(place.line(), fallback.value());
    } else if (!Scalars.hasKeys(type)
        && !Set.of(Optional.class, List.class, Map.class, Node.class).contains(type)) {
      return refuse(place, "is required");
    }
    return value(node, component.getGenericType(), null, place);
  }

  private @Nullable Object construct(Class<?> type, @Nullable Object[] arguments, Place place) {
    try {
      Constructor<?> canonical =
          type.getDeclaredConstructor(
              Arrays.stream(type.getRecordComponents())
                  .map(RecordComponent::getType)
                  .toArray(Class<?>[]::new));
      canonical.trySetAccessible();
      return canonical.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      return refuse(place, String.valueOf(Scalars.refusal(e).getMessage()));
    }
  }

  private @Nullable Object refuse(Place place, String message) {
    problems.add(new Problem(place.line(), place.field(), message));
    return null;
  }

  private static String name(Node node) {
    if (node instanceof Node.Text text) {
      return "'" + text.text() + "'";
    }
    return node instanceof Node.Items ? "a list" : "'key: value' pairs";
  }

  private static Class<?> raw(Type type) {
    if (type instanceof ParameterizedType generic) {
      return (Class<?>) generic.getRawType();
    }
    return type instanceof Class<?> plain ? plain : Object.class;
  }

  private static Type argument(Type type, int index) {
    return type instanceof ParameterizedType generic
        ? generic.getActualTypeArguments()[index]
        : Object.class;
  }
}
