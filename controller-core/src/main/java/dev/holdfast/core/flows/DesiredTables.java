package dev.holdfast.core.flows;

import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The rules and groups that one switch should have, and who wants each. Rules loop only. */
final class DesiredTables {
  /** One holder's version of a rule or group, over the versions that it hides. */
  record Claim(Holding holder, Object value, @Nullable Claim hidden) {
    Owner owner() {
      return holder.owner;
    }
  }

  private final Map<Object, Claim> claims = new HashMap<>();

  /** Returns what identifies a rule or group on its switch. */
  static Object idOf(Object value) {
    return value instanceof Rule rule ? rule.id() : (Object) ((Group) value).id();
  }

  /** Returns the claim in force on an entry. */
  @Nullable Claim get(Object id) {
    return claims.get(id);
  }

  Collection<Claim> inForce() {
    return claims.values();
  }

  boolean holds(Holding holder, Object value) {
    for (Claim claim = claims.get(idOf(value)); claim != null; claim = claim.hidden()) {
      if (claim.holder() == holder) {
        return claim.value().equals(value);
      }
    }
    return false;
  }

  /** Puts the holder's version in force, or with null withdraws it. Returns the new top claim. */
  @Nullable Claim set(Holding holder, Object id, @Nullable Object value) {
    return claims.compute(
        id,
        (key, top) ->
            value == null ? without(holder, top) : new Claim(holder, value, without(holder, top)));
  }

  private static @Nullable Claim without(Holding holder, @Nullable Claim top) {
    Deque<Claim> above = new ArrayDeque<>();
    Claim claim = top;
    for (; claim != null && claim.holder() != holder; claim = claim.hidden()) {
      above.push(claim);
    }
    if (claim == null) {
      return top;
    }
    Claim rest = claim.hidden();
    for (Claim kept : above) {
      rest = new Claim(kept.holder(), kept.value(), rest);
    }
    return rest;
  }
}
