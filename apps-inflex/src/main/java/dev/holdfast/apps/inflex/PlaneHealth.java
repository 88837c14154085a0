package dev.holdfast.apps.inflex;

import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What one switch's requests say of the planes. Each flow that asks to leave a plane is a complaint
 * against it, for that destination. Complaints fade, so that a mended plane is used again.
 */
final class PlaneHealth {
  /** A plane that flows have lately left, as operators see it. */
  record Suspect(String to, int plane, double health) {}

  private static final Duration HALF_LIFE = Duration.ofSeconds(10);
  private static final double HEALTH_PER_COMPLAINT = 1.0 / 16;

  /** However many flows a failure hit, the plane is as good as forgiven a minute later. */
  private static final double MAX_COMPLAINTS = 4;

  private record Key(String destination, int plane) {}

  private record Complaints(double count, Instant at) {
    double left(Instant now) {
      double age = Math.max(0, Duration.between(at, now).toMillis());
      return count * Math.pow(0.5, age / HALF_LIFE.toMillis());
    }
  }

  /** Bounded by the switches and routes, times the planes. */
  private final Map<Key, Complaints> complaints = new LinkedHashMap<>();

  void complain(String destination, int plane, Instant now) {
    Key key = new Key(destination, plane);
    complaints.put(key, new Complaints(Math.min(MAX_COMPLAINTS, count(key, now) + 1), now));
  }

  /** Returns a number above 0 and up to 1. */
  double of(String destination, int plane, Instant now) {
    return Math.pow(HEALTH_PER_COMPLAINT, count(new Key(destination, plane), now));
  }

  List<Suspect> suspects(Instant now) {
    complaints.values().removeIf(each -> each.left(now) < 0.01);
    return complaints.keySet().stream()
        .map(key -> new Suspect(key.destination, key.plane, of(key.destination, key.plane, now)))
        .toList();
  }

  private double count(Key key, Instant now) {
    Complaints known = complaints.get(key);
    return known == null ? 0 : known.left(now);
  }
}
