package dev.holdfast.api.topology;

import org.jspecify.annotations.Nullable;

/** One direction of a link between two switches. */
public record Link(PortId from, PortId to) implements Comparable<Link> {
  public Link reversed() {
    return new Link(to, from);
  }

  /** Returns the same value for both directions: the one that starts at the lesser port. */
  public Link undirected() {
    return from.compareTo(to) <= 0 ? this : reversed();
  }

  @Override
  public int compareTo(Link other) {
    int byStart = from.compareTo(other.from);
    return byStart != 0 ? byStart : to.compareTo(other.to);
  }

  @Override
  public String toString() {
    return from + "->" + to;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Link that && from.equals(that.from) && to.equals(that.to);
  }

  @Override
  public int hashCode() {
    return 31 * from.hashCode() + to.hashCode();
  }
}
