package dev.holdfast.daemon.config;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Throwables;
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
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/**
 * The apps that a configuration can name: the built-in ones, and those in a folder of jars.
 *
 * <p>A jar keeps its class loader and its instances until its file changes. That is how a reload
 * tells an app that must restart from one that must not.
 */
final class AppCatalog {
  private record Jar(Path path, long size, FileTime modified) {}

  private final List<App<?>> builtIn = load(AppCatalog.class.getClassLoader());
  private final Map<Jar, List<App<?>>> loaded = new HashMap<>();

  /** Returns the apps by name, and reports each jar that cannot be used. */
  synchronized SortedMap<String, App<?>> apps(Optional<Path> folder, Consumer<String> problems) {
    SortedMap<String, App<?>> apps = new TreeMap<>();
    builtIn.forEach(app -> apps.put(app.name(), app));
    for (Jar jar : folder.map(path -> list(path, problems)).orElse(List.of())) {
      try {
        for (App<?> app : loaded.computeIfAbsent(jar, AppCatalog::open)) {
          String name = app.name();
          checkArgument(
              name.matches("[a-z0-9][a-z0-9-]*"),
              "the app name '%s' is not lower-case letters, digits and dashes",
              name);
          checkArgument(apps.putIfAbsent(name, app) == null, "another app is named '%s'", name);
        }
      } catch (IllegalArgumentException e) {
        problems.accept(jar.path() + ": " + e.getMessage());
      } catch (RuntimeException | ServiceConfigurationError | LinkageError e) {
        problems.accept(jar.path() + " cannot be loaded: " + Throwables.getRootCause(e));
      }
    }
    return apps;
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

  private static List<App<?>> open(Jar jar) {
    try {
      // A class loader takes a damaged jar for an empty one.
      new JarFile(jar.path().toFile()).close();
      URL[] location = {jar.path().toUri().toURL()};
      return load(new URLClassLoader(location, AppCatalog.class.getClassLoader()));
    } catch (IOException e) {
      throw new IllegalArgumentException("not a readable jar (" + e.getMessage() + ")", e);
    }
  }

  private static List<App<?>> load(ClassLoader loader) {
    return ServiceLoader.load(App.class, loader).stream()
        .filter(provider -> loader.equals(provider.type().getClassLoader()))
        .<App<?>>map(provider -> (App<?>) provider.get())
        .toList();
  }
}
