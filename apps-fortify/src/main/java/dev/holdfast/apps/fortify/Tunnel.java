package dev.holdfast.apps.fortify;

import dev.holdfast.api.topology.Link;
import java.util.List;

/** A backup path and its tag, which no other tunnel has on any of those links. */
record Tunnel(List<Link> path, int tag) {}
