package dev.holdfast.apps.spider;

import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Cancellable;
import dev.holdfast.api.topology.Link;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Topology;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the switches' rules in step with the plan, and tells the operator what that is. */
final class Deployment {
  private static final Logger LOG = LoggerFactory.getLogger(Deployment.class);

  /** While a network is being discovered, most of its plan's problems are about to go. */
  private static final Duration SETTLING = Duration.ofSeconds(2);

  /** What operators see. */
  record Status(
      Plan.Coverage plan, int replanned, List<String> problems, List<Detection.Status> detection) {}

  private final AppContext context;
  private final SpiderSettings settings;
  private final Detection detection;
  private final KnownNetwork knownNetwork = new KnownNetwork();
  private Plan plan = Planner.plan(List.of(), Network.EMPTY);
  private Set<Link> unnoticed = Set.of();
  private Cancellable pendingLog = () -> {};

  Deployment(AppContext context, SpiderSettings settings, Detection detection) {
    this.context = context;
    this.settings = settings;
    this.detection = detection;
  }

  void update(Network now) {
    Network known = knownNetwork.update(now);
    unnoticed = detection.unnoticedFailures(now.topology());
    Plan next = Planner.plan(settings.demands(), known, now.topology(), unnoticed);
    if (next.equals(plan) || next.switches().isEmpty()) {
      return;
    }
    if (next.replanned() > plan.replanned()) {
      LOG.warn(
          "Replanning {} demands for a failure that the switches cannot handle", next.replanned());
    }
    plan = next;
    var unused =
        context
            .rules()
            .install("plan", Compiler.compile(next, context.pipeline(), settings))
            .thenRun(() -> installed(next, known.topology()));
    pendingLog.cancel();
    if (context.isOffline()) {
      next.problems().forEach(LOG::warn);
    } else {
      pendingLog = context.after(SETTLING, this::logPlan);
    }
  }

  void poll() {
    detection.poll();
    Network now = context.network();
    if (!detection.unnoticedFailures(now.topology()).equals(unnoticed)) {
      update(now);
    }
  }

  private void installed(Plan confirmed, Topology topology) {
    if (!context.isOffline() && confirmed.equals(plan)) {
      detection.watch(topology);
    }
  }

  private void logPlan() {
    LOG.info("Planned {}", plan.coverage());
    plan.problems().forEach(LOG::warn);
  }

  Status status() {
    return new Status(plan.coverage(), plan.replanned(), plan.problems(), detection.status());
  }
}
