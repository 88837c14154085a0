package dev.holdfast.api.flows;

import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.rule.Group;
import dev.holdfast.codec.rule.Rule;
import java.util.ArrayList;
import java.util.List;

/**
 * Rules and groups that belong together, such as one path, on any number of switches.
 *
 * <p>Each entry has a stage. The controller has the switches confirm one stage before it sends the
 * next, and removes what the program replaced last of all. Give a path's far end the lowest stage,
 * and no packet meets a switch that is not ready. Only stages with a change cost a round trip.
 * Within a stage a switch gets its groups first, in the order given, so list a group before those
 * that chain to it.
 *
 * @param gentle whether to pause after each stage; see {@link Builder#gentle}
 */
public record Program(List<Entry<Rule>> rules, List<Entry<Group>> groups, boolean gentle) {
  public static final Program EMPTY = builder().build();

  /** A rule or group, and where and when to install it. */
  public record Entry<T>(int stage, DatapathId switchId, T value) {}

  public Program {
    rules = List.copyOf(rules);
    groups = List.copyOf(groups);
  }

  public static Builder builder() {
    return new Builder();
  }

  /** Collects a program. The stage is 0 until {@link #stage} sets another. */
  public static final class Builder {
    private final List<Entry<Rule>> rules = new ArrayList<>();
    private final List<Entry<Group>> groups = new ArrayList<>();
    private int stage;
    private boolean gentle;

    private Builder() {}

    /** Sets the stage of the entries added from now on. Stages may be given in any order. */
    public Builder stage(int number) {
      stage = number;
      return this;
    }

    public Builder add(DatapathId switchId, Rule rule) {
      rules.add(new Entry<>(stage, switchId, rule));
      return this;
    }

    public Builder add(DatapathId switchId, Group group) {
      groups.add(new Entry<>(stage, switchId, group));
      return this;
    }

    /**
     * Has the controller pause after each stage, for packets that are on their way and for switches
     * that confirm a rule before their caches follow it. Use it to turn traffic round that still
     * flows.
     */
    public Builder gentle() {
      gentle = true;
      return this;
    }

    public Program build() {
      return new Program(rules, groups, gentle);
    }
  }
}
