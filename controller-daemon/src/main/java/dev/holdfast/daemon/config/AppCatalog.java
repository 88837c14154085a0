package dev.holdfast.daemon.config;

import dev.holdfast.api.app.App;
import dev.holdfast.daemon.binding.TextFiles;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/**
 * The apps that a configuration can name: the built-in ones, and those in a folder of jars.
 *
 * <p>The jars share one class loader, so that one can be another's library. It is kept until a jar
 * is changed or removed: an app restarts on a reload only if its class or its settings differ.
 */
final class AppCatalog {
  /** The apps by name, and the class loader that sees them all. */
  record Contents(SortedMap<String, App<?>> apps, ClassLoader loader) {}

  private record Jar(Path path, long size, FileTime modified) {}

  private final Map<Class<?>, App<?>> instances = new HashMap<>();
  private Loader loader = new Loader();

  /** Also reports each jar or app that cannot be used. */
  synchronized Contents scan(Optional<Path> folder, Consumer<String> problems) {
    List<Jar> jars = folder.map(path -> list(path, problems)).orElse(List.of());
    if (!jars.containsAll(loader.jars)) {
      // The old loader stays open for the apps that still run on it, and is collected after them.
      instances.keySet().removeIf(type -> loader.equals(type.getClassLoader()));
      loader = new Loader();
    }
    for (Jar jar : jars) {
      try {
        loader.add(jar);
      } catch (IOException e) {
        problems.accept(jar.path() + " is not a readable jar: " + e.getMessage());
      }
    }
    SortedMap<String, App<?>> apps = new TreeMap<>();
    try {
      ServiceLoader.load(App.class, loader).stream()
          .map(found -> instances.computeIfAbsent(found.type(), type -> (App<?>) found.get()))
          .forEachOrdered(app -> add(app, apps, problems));
    } catch (RuntimeException | ServiceConfigurationError | LinkageError e) {
      problems.accept(
          "an app cannot be loaded: " + e + (e.getCause() == null ? "" : ": " + e.getCause()));
    }
    return new Contents(apps, loader);
  }

  private static void add(App<?> app, Map<String, App<?>> apps, Consumer<String> problems) {
    String name = app.name();
    String named = app.getClass().getName() + " is named '" + name + "'";
    if (!name.matches("[a-z0-9][a-z0-9-]*")) {
      problems.accept(named + ", which is not lower-case letters, digits and dashes");
    } else if (Set.of("core", "static", "other").contains(name)
        || apps.putIfAbsent(name, app) != null) {
      problems.accept(named + ", which is taken");
    }
  }

  private static List<Jar> list(Path folder, Consumer<String> problems) {
    List<Jar> jars = new ArrayList<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.filter(path -> path.toString().endsWith(".jar")).sorted().toList()) {
        jars.add(new Jar(file, Files.size(file), Files.getLastModifiedTime(file)));
      }
    } catch (IOException e) {
      problems.accept(folder + ": " + TextFiles.describe(e));
    }
    return jars;
  }

  private static final class Loader extends URLClassLoader {
    final Set<Jar> jars = new HashSet<>();

    Loader() {
      super(new URL[0], AppCatalog.class.getClassLoader());
    }

    void add(Jar jar) throws IOException {
      if (!jars.contains(jar)) {
        // A class loader would take a damaged jar for an empty one.
        new JarFile(jar.path().toFile()).close();
        addURL(jar.path().toUri().toURL());
        jars.add(jar);
      }
    }
  }
}
