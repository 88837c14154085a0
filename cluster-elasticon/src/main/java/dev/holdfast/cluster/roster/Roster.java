package dev.holdfast.cluster.roster;

import static com.google.common.base.Preconditions.checkState;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.cluster.mesh.Kind;
import dev.holdfast.cluster.mesh.Mesh;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.core.loop.Futures;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The members that this one hears from, and who leads them. Mesh thread only, except where a method
 * says otherwise.
 *
 * <p>Each member votes for the most senior voter that it is connected to, and one with a majority
 * of the votes leads. A member that loses touch with the majority loses its seniority, so coming
 * back unseats nobody.
 */
public final class Roster implements Mesh.Presence {
  private static final Logger LOG = LoggerFactory.getLogger(Roster.class);
  private static final long NO_SENIORITY = Long.MAX_VALUE;
  private static final Duration CONFIRM_PATIENCE = Duration.ofSeconds(1);

  /** One leader's time in office. */
  public record Term(String leader, long number) {}

  private final ClusterSettings settings;
  private final Mesh mesh;
  private final SortedMap<String, Status> statuses = new TreeMap<>();
  private final Map<DatapathId, Status.Seat> seats = new HashMap<>();
  private final List<Runnable> listeners = new ArrayList<>();
  private final Map<DatapathId, String> routes = new ConcurrentHashMap<>();
  private long seniority = NO_SENIORITY;
  private long lastTerm;
  private boolean drained;

  private volatile Map<DatapathId, String> masters = Map.of();
  private volatile Optional<Term> term = Optional.empty();

  public Roster(ClusterSettings settings, Mesh mesh) {
    this.settings = settings;
    this.mesh = mesh;
    mesh.onMessage(
        Kind.STATUS,
        (from, body) -> {
          statuses.put(from, Status.read(body));
          update();
        });
    mesh.onMessage(Kind.CONFIRM, (from, body) -> checkLeader(from));
    mesh.onMessage(
        Kind.DRAIN,
        (from, body) -> {
          drained = body.readBoolean();
          update();
        });
    statuses.put(mesh.self(), new Status(seniority, "", 0, false, Map.of()));
  }

  /** Adds a listener for every change to any member's status. */
  public void onChange(Runnable listener) {
    listeners.add(listener);
  }

  /** Returns the term of the leader that this member follows or is. Any thread may ask. */
  public Optional<Term> term() {
    return term;
  }

  public Optional<String> leader() {
    return term.map(Term::leader);
  }

  public boolean leads() {
    return leader().filter(mesh.self()::equals).isPresent();
  }

  /** Refuses an order from any member but the one that this one votes for. */
  public void checkLeader(String from) {
    checkState(own().vote().equals(from), "%s does not follow %s", mesh.self(), from);
  }

  /** Returns the connected members' statuses, with this one's, by name. */
  public SortedMap<String, Status> statuses() {
    return Collections.unmodifiableSortedMap(statuses);
  }

  /** Returns the members that vote for this one, with itself. */
  public SortedMap<String, Status> followers() {
    return Maps.filterValues(statuses(), status -> status.vote().equals(mesh.self()));
  }

  /** Returns the member whose claim to the switch is newest. Any thread may ask. */
  public @Nullable String masterOf(DatapathId id) {
    return masters.get(id);
  }

  /** Like {@link #masterOf}, but in the middle of a migration it is the last master. */
  public @Nullable String routeTo(DatapathId id) {
    return routes.get(id);
  }

  public void setSeat(DatapathId id, Status.@Nullable Seat seat) {
    if (!Objects.equals(seat, seats.get(id))) {
      seats.compute(id, (key, old) -> seat);
      update();
    }
  }

  /**
   * Completes once a majority has said, just now, that it follows this member. Votes already heard
   * are not enough: to a member that is being cut off, the others seem to fail one at a time.
   */
  public CompletableFuture<Void> confirmMajority() {
    CompletableFuture<Void> confirmed = new CompletableFuture<>();
    Set<String> agreed = new HashSet<>();
    Futures.allOf(
            followers().keySet().stream()
                .map(
                    member ->
                        mesh.call(member, Kind.CONFIRM, CONFIRM_PATIENCE, out -> {})
                            .thenRun(
                                () -> {
                                  if (agreed.add(member) && settings.isMajority(agreed)) {
                                    confirmed.complete(null);
                                  }
                                }))
                .toList())
        .whenComplete(
            (all, failure) ->
                confirmed.completeExceptionally(
                    new IOException("no majority follows " + mesh.self())));
    return confirmed;
  }

  @Override
  public void joined(String member) {
    LOG.info("Member {} has joined", member);
    mesh.tell(member, Kind.STATUS, own()::writeTo);
  }

  @Override
  public void left(String member) {
    statuses.remove(member);
    update();
    LOG.warn("Member {} has left", member);
  }

  /** Works out this member's status again, and tells whoever needs to know. */
  public void update() {
    Status before = own();
    Status now = elect(before);
    statuses.put(mesh.self(), now);
    if (!now.equals(before)) {
      mesh.peers().forEach(peer -> mesh.tell(peer, Kind.STATUS, now::writeTo));
    }
    masters = findMasters();
    routes.putAll(masters);
    routes
        .keySet()
        .removeIf(
            id ->
                statuses.values().stream().noneMatch(status -> status.switches().containsKey(id)));
    Optional<Term> previous = term;
    term =
        Optional.ofNullable(statuses.get(now.vote()))
            .filter(chosen -> chosen.term() > 0)
            .map(chosen -> new Term(now.vote(), chosen.term()));
    listeners.forEach(Runnable::run);
    if (!term.equals(previous)) {
      LOG.info("The cluster's leader is {}", leader().orElse("unknown"));
    }
  }

  private Status elect(Status before) {
    String self = mesh.self();
    Map<String, Status> others = Maps.filterKeys(statuses, name -> !name.equals(self));
    if (!settings.isMajority(statuses.keySet())) {
      seniority = NO_SENIORITY;
    } else if (seniority == NO_SENIORITY) {
      seniority =
          1
              + others.values().stream()
                  .mapToLong(Status::seniority)
                  .filter(theirs -> theirs != NO_SENIORITY)
                  .max()
                  .orElse(0);
    }
    String vote =
        statuses.keySet().stream()
            .filter(name -> settings.votes(name) && seniorityOf(name) != NO_SENIORITY)
            .min(Comparator.comparingLong(this::seniorityOf))
            .orElse("");
    boolean leads =
        vote.equals(self)
            && settings.isMajority(
                Sets.union(
                    Set.of(self),
                    Maps.filterValues(others, status -> status.vote().equals(self)).keySet()));
    long number = !leads ? 0 : before.term() > 0 ? before.term() : ++lastTerm;
    return new Status(seniority, vote, number, drained, Map.copyOf(seats));
  }

  private long seniorityOf(String name) {
    return name.equals(mesh.self()) ? seniority : requireNonNull(statuses.get(name)).seniority();
  }

  private Map<DatapathId, String> findMasters() {
    Map<DatapathId, String> found = new HashMap<>();
    Map<DatapathId, Long> newest = new HashMap<>();
    statuses.forEach(
        (name, status) ->
            status
                .switches()
                .forEach(
                    (id, seat) -> {
                      Long known = newest.get(id);
                      if (seat.part() == Status.Part.MASTER
                          && (known == null || seat.generation() - known > 0)) {
                        newest.put(id, seat.generation());
                        found.put(id, name);
                      }
                    }));
    return found;
  }

  private Status own() {
    return requireNonNull(statuses.get(mesh.self()));
  }
}
