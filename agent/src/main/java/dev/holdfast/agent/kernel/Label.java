package dev.holdfast.agent.kernel;

import java.nio.charset.StandardCharsets;
import java.util.Optional;

/**
 * What a loaded program says of itself. It is kept in a map bound to the program, so the kernel is
 * the agent's only record and nothing can go stale.
 *
 * @param options as the user gave them
 * @param build a digest of the compiled code
 */
public record Label(String program, String options, String build) {
  static final String MAP = "holdfast_label";

  byte[] encode() {
    return String.join("\0", program, options, build).getBytes(StandardCharsets.UTF_8);
  }

  static Optional<Label> decode(byte[] bytes) {
    String[] parts = new String(bytes, StandardCharsets.UTF_8).split("\0", -1);
    return parts.length < 3
        ? Optional.empty()
        : Optional.of(new Label(parts[0], parts[1], parts[2]));
  }
}
