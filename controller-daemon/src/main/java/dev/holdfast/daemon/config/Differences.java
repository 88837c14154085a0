package dev.holdfast.daemon.config;

import dev.holdfast.daemon.binding.Binder;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;

/** Names the keys in which two sets of settings differ. */
public final class Differences {
  private Differences() {}

  /** Compares two records of one type. The keys come as {@code section.key}. */
  public static <T extends Record> List<String> between(String section, T before, T after) {
    List<String> keys = new ArrayList<>();
    for (RecordComponent component : before.getClass().getRecordComponents()) {
      if (!read(component, before).equals(read(component, after))) {
        keys.add(section + "." + Binder.key(component));
      }
    }
    return keys;
  }

  private static Object read(RecordComponent component, Record settings) {
    try {
      return component.getAccessor().invoke(settings);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException(e);
    }
  }
}
