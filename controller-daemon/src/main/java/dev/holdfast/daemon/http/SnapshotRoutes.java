package dev.holdfast.daemon.http;

import dev.holdfast.core.Controller;
import dev.holdfast.daemon.verify.Snapshot;
import dev.holdfast.daemon.verify.SnapshotJson;

/** What the switches hold now, so that a long verification runs in the client and not here. */
final class SnapshotRoutes {
  private final Controller controller;

  SnapshotRoutes(Api.Parts parts) {
    controller = parts.controller();
  }

  void addTo(Routes routes) {
    routes.get(
        "/snapshot",
        request ->
            SnapshotJson.of(Answers.await(Snapshot.read(controller), "reading the switches")));
  }
}
