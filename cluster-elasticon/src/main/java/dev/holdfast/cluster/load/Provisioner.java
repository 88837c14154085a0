package dev.holdfast.cluster.load;

import java.util.ServiceLoader;

/**
 * Starts and stops spare members. The leader calls it, and it must not block. Without {@code
 * provisioner:} in the configuration, one is looked for with {@link ServiceLoader}.
 */
public interface Provisioner {
  /** Begins to start the member. It is used once it has joined and switches have connected. */
  void start(String member);

  /** Begins to stop the member, which has been drained. */
  void stop(String member);
}
