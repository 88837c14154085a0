package dev.holdfast.codec.rule;

import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** A group entry. It prints as a line that {@code ovs-ofctl add-group} accepts. */
public record Group(int id, Type type, List<Bucket> buckets) {
  /** As a group id in a message: no group in particular. */
  public static final int ANY = 0xffffffff;

  /** As a group id in a message: every group. */
  public static final int ALL = 0xfffffffc;

  /** Which buckets run; in the order of their numbers on the wire. */
  public enum Type {
    ALL,
    SELECT,
    INDIRECT,
    FAST_FAILOVER
  }

  /** One of a group's action lists. It is live while the port or group that it watches is. */
  public record Bucket(int weight, int watchPort, int watchGroup, List<Action> actions) {
    public Bucket {
      actions = List.copyOf(actions);
    }

    /** Returns a bucket for an {@code ALL} or {@code INDIRECT} group. */
    public static Bucket of(List<Action> actions) {
      return new Bucket(0, Ports.ANY, ANY, actions);
    }

    /** Returns a bucket for a {@code FAST_FAILOVER} group. */
    public static Bucket watching(int port, List<Action> actions) {
      return new Bucket(0, port, ANY, actions);
    }

    public Bucket withActions(List<Action> replacement) {
      return new Bucket(weight, watchPort, watchGroup, replacement);
    }

    @Override
    public String toString() {
      return "bucket="
          + (weight == 0 ? "" : "weight:" + weight + ",")
          + (watchPort == Ports.ANY ? "" : "watch_port:" + Ports.name(watchPort) + ",")
          + (watchGroup == ANY ? "" : "watch_group:" + Integer.toUnsignedString(watchGroup) + ",")
          + "actions="
          + Action.print(actions);
    }
  }

  public Group {
    buckets = List.copyOf(buckets);
  }

  @Override
  public String toString() {
    StringJoiner words = new StringJoiner(",").add("group_id=" + Integer.toUnsignedString(id));
    words.add("type=" + (type == Type.FAST_FAILOVER ? "ff" : type.name().toLowerCase(Locale.ROOT)));
    buckets.forEach(bucket -> words.add(bucket.toString()));
    return words.toString();
  }
}
