package dev.holdfast.cluster;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.ImmutableSortedMap;
import com.google.common.net.InetAddresses;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Endpoint;
import dev.holdfast.api.settings.Range;
import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.codec.address.IpAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * The configuration's {@code cluster} section. All members have the same, but for {@code name}.
 *
 * @param groups switches that stay with one master
 */
public record ClusterSettings(
    String name,
    Map<String, Member> members,
    @Default("2s") @Range(min = "300ms", max = "1m") Duration failureTimeout,
    @Default("consistent") Protocol migration,
    List<List<SwitchName>> groups,
    Optional<Balancing> balancing,
    Optional<Commands> provisioner) {
  /** The generation ids that members choose differ in their low byte. */
  private static final int MAX_MEMBERS = 256;

  /** The two configurations of the migration protocol. */
  public enum Protocol {
    CONSISTENT,
    FAST
  }

  /**
   * One member.
   *
   * @param address where it listens for the other members; its store uses the next port
   * @param openflow where switches reach it, if it is to add itself to them through OVSDB
   * @param spare whether it is started and stopped with the load, and so has no vote
   * @param near the switches that it should be master of; empty is all
   */
  public record Member(
      Endpoint address,
      Optional<Endpoint> openflow,
      @Default("false") boolean spare,
      List<SwitchName> near) {
    public Member {
      checkArgument(
          InetAddresses.isInetAddress(address.host())
              && IpAddress.parse(address.host()).isUnicast(),
          "a member's address must be that of one interface, as a number, not %s",
          address.host());
      checkArgument(
          address.port() > 0 && address.port() < 0xffff,
          "a member needs a port from 1 to 65534, and the next");
    }

    public Endpoint storeAddress() {
      return new Endpoint(address.host(), address.port() + 1);
    }
  }

  /**
   * Load adaptation. Utilisations are fractions of a member's capacity.
   *
   * @param capacity in packet-ins a second; without it, utilisation is the process's share of the
   *     CPUs
   * @param tolerance the difference in utilisation between two members that is left alone
   */
  public record Balancing(
      @Default("3s") @Range(min = "200ms") Duration period,
      @Default("0.8") @Range(min = "0.01") double high,
      @Default("0.3") @Range(min = "0") double low,
      @Default("0.1") @Range(min = "0.001") double tolerance,
      Optional<Long> capacity) {
    public Balancing {
      checkArgument(
          2 * low < high,
          "low must be under half of high, or the pool would shrink and grow in turn");
      checkArgument(capacity.orElse(1L) > 0, "capacity must be above zero");
    }
  }

  /**
   * Commands as lists of words, in which {@code {name}} stands for the member. No shell is used.
   */
  public record Commands(List<String> start, List<String> stop) {
    public Commands {
      checkArgument(!start.isEmpty() && !stop.isEmpty(), "both start and stop need a command");
    }
  }

  public ClusterSettings {
    members = ImmutableSortedMap.copyOf(members);
    checkArgument(
        members.containsKey(name), "name must be one of the members, %s", members.keySet());
    checkArgument(members.size() <= MAX_MEMBERS, "there can be at most %s members", MAX_MEMBERS);
    checkArgument(
        members.values().stream().anyMatch(member -> !member.spare()),
        "at least one member must not be a spare");
    checkArgument(
        provisioner.isEmpty() || balancing.isPresent(), "a provisioner needs balancing: as well");
    Set<Endpoint> used = new HashSet<>();
    members.forEach(
        (each, member) -> {
          checkArgument(
              each.matches("\\w[\\w.-]*"),
              "a member's name has letters, digits, dots and dashes, unlike '%s'",
              each);
          checkArgument(
              used.add(member.address()) && used.add(member.storeAddress()),
              "%s shares a port with another member; each uses its port and the next",
              each);
        });
    Set<SwitchName> grouped = new HashSet<>();
    groups.forEach(
        group ->
            group.forEach(each -> checkArgument(grouped.add(each), "%s is in two groups", each)));
  }

  public Member member(String memberName) {
    Member member = members.get(memberName);
    if (member == null) {
      throw new IllegalArgumentException(
          memberName + " is not one of the members, " + members.keySet());
    }
    return member;
  }

  public boolean votes(String memberName) {
    return !member(memberName).spare();
  }

  /** Returns whether these members include more than half of those that vote. */
  public boolean isMajority(Collection<String> names) {
    return 2 * names.stream().filter(this::votes).count()
        > members.keySet().stream().filter(this::votes).count();
  }
}
