package dev.holdfast.apps.inflex;

import com.google.common.collect.Iterables;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.apps.inflex.PlaneSelector.Candidate;
import dev.holdfast.codec.match.Match;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.jar.JarFile;
import java.util.random.RandomGenerator;

/** The built-in selection rules, and those in a user's jar. */
final class Selectors {
  static final PlaneSelector WEIGHTED = new Lottery("weighted", Candidate::weight);
  static final PlaneSelector HEALTHY =
      new Lottery("healthy", candidate -> candidate.weight() * candidate.health());

  private record Lottery(String name, ToDoubleFunction<Candidate> tickets)
      implements PlaneSelector {
    @Override
    public Candidate select(Match traffic, List<Candidate> candidates, RandomGenerator random) {
      double left = random.nextDouble() * candidates.stream().mapToDouble(tickets).sum();
      for (Candidate candidate : candidates) {
        left -= tickets.applyAsDouble(candidate);
        if (left < 0) {
          return candidate;
        }
      }
      return candidates.get(candidates.size() - 1);
    }
  }

  private Selectors() {}

  static void checkExists(String name, Optional<Path> jar) {
    try (URLClassLoader loader = open(jar)) {
      var unused = find(name, loader);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the rule, and keeps its jar open until the app stops. */
  static PlaneSelector load(InflexSettings settings, AppContext context) {
    URLClassLoader loader = open(settings.selectorJar());
    context.onStop(
        () -> {
          try {
            loader.close();
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
    return find(settings.selector(), loader);
  }

  private static URLClassLoader open(Optional<Path> jar) {
    List<URL> locations = new ArrayList<>();
    if (jar.isPresent()) {
      try {
        new JarFile(jar.get().toFile()).close(); // A class loader would take it for an empty one.
        locations.add(jar.get().toUri().toURL());
      } catch (IOException e) {
        throw new IllegalArgumentException(jar.get() + " is not a readable jar", e);
      }
    }
    return new URLClassLoader(locations.toArray(URL[]::new), Selectors.class.getClassLoader());
  }

  private static PlaneSelector find(String name, ClassLoader loader) {
    Map<String, PlaneSelector> byName = new TreeMap<>();
    try {
      Iterables.concat(List.of(HEALTHY, WEIGHTED), ServiceLoader.load(PlaneSelector.class, loader))
          .forEach(selector -> byName.putIfAbsent(selector.name(), selector));
    } catch (ServiceConfigurationError | LinkageError e) {
      throw new IllegalArgumentException("a selector cannot be loaded: " + e.getMessage(), e);
    }
    PlaneSelector found = byName.get(name);
    if (found == null) {
      throw new IllegalArgumentException(
          "there is no selector '"
              + name
              + "': choose one of "
              + String.join(", ", byName.keySet()));
    }
    return found;
  }
}
