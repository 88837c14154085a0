package dev.holdfast.daemon;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Properties;

/** Version numbers, as the build wrote them down. */
public final class Versions {
  private Versions() {}

  public static String holdfast() {
    return of("holdfast");
  }

  public static String cytoscape() {
    return of("cytoscape");
  }

  private static String of(String product) {
    Properties versions = new Properties();
    try (InputStream in = Versions.class.getResourceAsStream("versions.properties")) {
      versions.load(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return versions.getProperty(product, "unknown");
  }
}
