package dev.holdfast.apps.classrecovery;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.Sets;
import dev.holdfast.api.settings.Default;
import dev.holdfast.api.settings.Range;
import dev.holdfast.codec.match.Field;
import dev.holdfast.codec.match.Match;
import dev.holdfast.codec.match.Term;
import dev.holdfast.codec.packet.EtherType;
import java.time.Duration;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The app's settings, which docs/apps/classrecovery.md explains. */
public record ClassRecoverySettings(
    Classes classes,
    Optional<Prefixes> aggregate,
    @Default("lin") CostFunction cost,
    @Default("3") @Range(min = "0", max = "6") double costX,
    @Default("1") @Range(min = "0", max = "6") double costY,
    @Default("5s") @Range(min = "100ms", max = "1h") Duration pollPeriod,
    @Default("10s") @Range(min = "2s", max = "24h") Duration idleTimeout,
    @Default("20000") @Range(min = "1") int maxFlows) {

  public ClassRecoverySettings {
    checkArgument(costY < costX, "cost-y (%s) must be less than cost-x (%s)", costY, costX);
  }

  /** The lengths of the prefixes by which traffic is gathered into flows. */
  public record Prefixes(
      @Default("24") @Range(min = "0", max = "32") int ipv4,
      @Default("64") @Range(min = "0", max = "128") int ipv6) {}

  /** The traffic of each class. A match that names neither IPv4 nor IPv6 stands for both. */
  public record Classes(
      List<Match> gold, List<Match> silver, @Default("[ip, ipv6]") List<Match> bronze) {
    private static final List<Match> IP =
        List.of(Match.ANY.ethType(EtherType.IPV4), Match.ANY.ethType(EtherType.IPV6));
    private static final Set<Field> NOT_IN_PACKETS =
        Sets.union(
            EnumSet.range(Field.IN_PORT, Field.METADATA),
            EnumSet.range(Field.TUNNEL_ID, Field.PKT_MARK));

    public Classes {
      gold = narrowToIp(gold);
      silver = narrowToIp(silver);
      bronze = narrowToIp(bronze);
      checkArgument(
          gold.size() + silver.size() + bronze.size() > 0, "no class has any traffic to carry");
    }

    private static List<Match> narrowToIp(List<Match> matches) {
      Set<Match> narrowed = new LinkedHashSet<>();
      for (Match match : matches) {
        for (Term term : match.terms()) {
          checkArgument(
              !NOT_IN_PACKETS.contains(term.field()),
              "'%s' cannot name a class: %s differs from switch to switch",
              match,
              term.field().ovsName());
        }
        List<Match> parts = IP.stream().flatMap(ip -> ip.intersect(match).stream()).toList();
        checkArgument(!parts.isEmpty(), "'%s' cannot name a class: it is not IP traffic", match);
        narrowed.addAll(parts);
      }
      return List.copyOf(narrowed);
    }

    List<Match> of(ServiceClass serviceClass) {
      return switch (serviceClass) {
        case GOLD -> gold;
        case SILVER -> silver;
        case BRONZE -> bronze;
      };
    }

    /** Returns every match, even those inside others: the verifier tries a packet of each. */
    List<Match> claims() {
      return Stream.of(gold, silver, bronze).flatMap(List::stream).distinct().toList();
    }
  }
}
