package dev.holdfast.daemon.http;

import dev.holdfast.api.settings.SwitchName;
import dev.holdfast.api.topology.Switch;
import dev.holdfast.api.topology.Topology;
import dev.holdfast.cluster.Cluster;
import dev.holdfast.cluster.mesh.Mesh;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpStatus;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Shows the cluster, and moves switches between its members. Any member takes any request. */
final class ClusterRoutes {
  record MasteredSwitch(String id, String name) {}

  record Member(
      String name,
      boolean running,
      boolean spare,
      boolean drained,
      List<MasteredSwitch> switches) {}

  record Overview(String name, @Nullable String leader, int storeMembers, List<Member> members) {}

  record Migrated(double milliseconds) {}

  private final Api.Parts parts;

  ClusterRoutes(Api.Parts parts) {
    this.parts = parts;
  }

  void addTo(Routes routes) {
    routes.get("/cluster", request -> overview());
    routes.json(HandlerType.PUT, "/cluster/members/{member}/switches/{switch}", this::migrate);
    routes.json(
        HandlerType.PUT,
        "/cluster/members/{member}/drain",
        request -> change(request, Cluster::drain));
    routes.json(
        HandlerType.DELETE,
        "/cluster/members/{member}/drain",
        request -> change(request, Cluster::restore));
  }

  private Overview overview() {
    Cluster.View view = Answers.await(cluster().view());
    Topology topology = parts.controller().network().topology();
    return new Overview(
        view.name(),
        view.leader().orElse(null),
        view.storeMembers(),
        view.members().stream()
            .map(
                member ->
                    new Member(
                        member.name(),
                        member.running(),
                        member.spare(),
                        member.drained(),
                        member.switches().stream()
                            .map(id -> new MasteredSwitch(id.toString(), topology.name(id)))
                            .toList()))
            .toList());
  }

  private Migrated migrate(Context request) {
    Cluster cluster = cluster();
    Switch moving =
        SwitchField.find(
            parts.controller().network().topology(), new SwitchName(request.pathParam("switch")));
    return new Migrated(
        outcome(() -> cluster.migrate(moving.id(), request.pathParam("member"))).toNanos() / 1e6);
  }

  private Overview change(
      Context request, BiFunction<Cluster, String, CompletableFuture<Void>> change) {
    outcome(() -> change.apply(cluster(), request.pathParam("member")));
    return overview();
  }

  /** The cluster bounds each wait itself. */
  private static <T> T outcome(Supplier<CompletableFuture<T>> work) {
    try {
      return ApiException.reading("member", work).join();
    } catch (CompletionException e) {
      throw new ApiException(HttpStatus.CONFLICT, Mesh.reason(e));
    }
  }

  private Cluster cluster() {
    return parts
        .cluster()
        .orElseThrow(
            () ->
                new ApiException(
                    HttpStatus.NOT_FOUND, "this daemon's configuration has no cluster section"));
  }
}
