package dev.holdfast.apps.fortify.backups;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.jspecify.annotations.Nullable;

/** A strategy as a setting. Two are equal if their names are, so a reload restarts nothing. */
public record NamedStrategy(BackupStrategy strategy) {
  /** Finds a built-in strategy, or one that the thread's context class loader provides. */
  public static NamedStrategy parse(String name) {
    List<BackupStrategy> all = new ArrayList<>(List.of(DisjointPaths.EDGE, DisjointPaths.NODE));
    try {
      ServiceLoader.load(BackupStrategy.class).forEach(all::add);
    } catch (ServiceConfigurationError e) {
      throw new IllegalArgumentException("a strategy cannot be loaded: " + e.getMessage(), e);
    }
    List<String> names = Lists.transform(all, BackupStrategy::name);
    checkArgument(names.contains(name), "'%s' is not one of %s", name, String.join(", ", names));
    return new NamedStrategy(all.get(names.indexOf(name)));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof NamedStrategy that && strategy.name().equals(that.strategy.name());
  }

  @Override
  public int hashCode() {
    return strategy.name().hashCode();
  }

  @Override
  public String toString() {
    return strategy.name();
  }
}
