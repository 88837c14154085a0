package dev.holdfast.core.relay;

import dev.holdfast.codec.message.Frame;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A switch that records what it is sent, and confirms barriers only when told to. */
final class FakeWire implements SwitchLine.Wire {
  final List<Frame> sent = new ArrayList<>();
  private final List<CompletableFuture<Void>> barriers = new ArrayList<>();

  @Override
  public void send(Frame frame, int xid) {
    sent.add(frame.toFrame(xid));
  }

  @Override
  public CompletableFuture<?> barrier() {
    barriers.add(new CompletableFuture<>());
    return barriers.get(barriers.size() - 1);
  }

  void catchUp() {
    while (!barriers.isEmpty()) {
      barriers.remove(0).complete(null);
    }
  }

  Frame last() {
    return sent.get(sent.size() - 1);
  }
}
