package dev.holdfast.core.relay;

import com.google.common.base.Throwables;
import dev.holdfast.api.flows.OutputRewriter;
import dev.holdfast.api.relay.Guest;
import dev.holdfast.api.relay.Share;
import dev.holdfast.codec.message.Frame;
import dev.holdfast.codec.message.MessageType;
import dev.holdfast.codec.message.Responder;
import dev.holdfast.core.connection.SwitchConnection;
import dev.holdfast.core.loop.Futures;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One switch's connection and its tenants. All but {@link #follow} runs on its event loop. */
final class RelayedSwitch {
  private static final Logger LOG = LoggerFactory.getLogger(RelayedSwitch.class);
  private static final long NO_COOKIE = -1;

  final SwitchLine line;
  final String name;
  private final SwitchConnection connection;
  private final Map<Share, Tenant> tenants = new LinkedHashMap<>();
  private final Turns changes = new Turns(() -> {});
  private @Nullable Guest loopback;
  private volatile Wanted wanted = new Wanted(List.of(), OutputRewriter.NONE);
  private boolean closed;

  private record Wanted(List<Placement> placements, OutputRewriter protection) {}

  RelayedSwitch(SwitchConnection connection) {
    this.connection = connection;
    name = connection.name();
    line =
        new SwitchLine(
            connection.id(),
            connection.channel().eventLoop(),
            new SwitchLine.Wire() {
              @Override
              public void send(Frame frame, int xid) {
                connection.send(frame, xid);
              }

              @Override
              public CompletableFuture<?> barrier() {
                return connection.commit(List.of());
              }
            });
  }

  /** Evicts, admits and updates tenants to fit the placements. The future never fails. */
  CompletableFuture<Void> follow(List<Placement> placements, OutputRewriter protection) {
    wanted = new Wanted(placements, protection);
    if (line.loop().isShuttingDown()) {
      return Responder.ready();
    }
    return Futures.submit(line.loop(), () -> changes.take(this::catchUp))
        .exceptionally(
            failure -> {
              if (!closed) {
                // Starting afresh is the one way to a known state.
                LOG.debug("The relay failed", failure);
                connection.drop(
                    "it could not be relayed: " + Throwables.getRootCause(failure).getMessage());
              }
              return null;
            });
  }

  /** Goes straight to the newest wish, so that a burst of changes reads the switch once. */
  private CompletableFuture<Void> catchUp() {
    Wanted now = wanted;
    return evictAllBut(now.placements())
        .thenCompose(gone -> admit(now.placements(), now.protection()));
  }

  private CompletableFuture<Void> evictAllBut(List<Placement> placements) {
    List<CompletableFuture<Void>> evictions = new ArrayList<>();
    for (Tenant tenant : List.copyOf(tenants.values())) {
      if (placements.stream().noneMatch(each -> each.guest().equals(tenant.guest))) {
        tenants.remove(tenant.guest.share());
        evictions.add(tenant.evict());
      }
    }
    return Futures.allOf(evictions);
  }

  private CompletableFuture<Void> admit(List<Placement> placements, OutputRewriter protection) {
    if (closed) {
      return Responder.ready();
    }
    List<CompletableFuture<Void>> work = new ArrayList<>();
    for (Placement placement : placements) {
      Tenant tenant = tenants.get(placement.guest().share());
      if (tenant == null) {
        tenant = new Tenant(placement, protection, this, connection.channel().getClass());
        tenants.put(placement.guest().share(), tenant);
        work.add(tenant.open());
      } else {
        work.add(tenant.refresh(placement.shim(), protection));
      }
    }
    return Futures.allOf(work);
  }

  /** A packet-in that a packet-out causes names no table, so it goes to the last that sent one. */
  void loopBackTo(Guest guest) {
    loopback = guest;
  }

  void received(Frame frame) {
    switch (frame.type()) {
      case MessageType.PORT_STATUS -> tenants.values().forEach(tenant -> tenant.onEvent(frame));
      case MessageType.PACKET_IN, MessageType.FLOW_REMOVED -> {
        int table = Slice.tableOf(frame);
        boolean looped =
            table == 0
                && frame.type() == MessageType.PACKET_IN
                && frame.decode(in -> in.getLong(8)) == NO_COOKIE;
        for (Tenant tenant : tenants.values()) {
          if (looped
              ? tenant.guest.equals(loopback)
              : tenant.guest.share().tables().contains(table)) {
            tenant.onEvent(frame);
          }
        }
      }
      default -> {
        if (frame.xid() < 0) {
          line.onAnswer(frame);
        }
      }
    }
  }

  void close() {
    closed = true;
    tenants.values().forEach(Tenant::close);
    tenants.clear();
    line.close();
  }
}
