package dev.holdfast.apps.classrecovery;

import java.util.Locale;

/** How a flow survives a failure. Traffic that fits several classes gets the first. */
enum ServiceClass {
  /** Travels on two link-disjoint paths at once. */
  GOLD,
  /** Has a link-disjoint recovery path waiting at a lower priority. */
  SILVER,
  /** Gets a new path after the failure. */
  BRONZE;

  boolean isProtected() {
    return this != BRONZE;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
