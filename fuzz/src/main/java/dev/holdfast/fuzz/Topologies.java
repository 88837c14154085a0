package dev.holdfast.fuzz;

import static com.google.common.base.Preconditions.checkState;

import dev.holdfast.verifier.topology.Blueprint;
import dev.holdfast.verifier.topology.BrokenGraphException;
import dev.holdfast.verifier.topology.GmlReader;
import dev.holdfast.verifier.topology.GraphMlReader;
import java.nio.charset.StandardCharsets;

/** GraphML if it begins with a bracket, and else GML. */
public final class Topologies {
  private Topologies() {}

  public static void fuzzerTestOneInput(byte[] input) {
    String text = new String(input, StandardCharsets.UTF_8);
    try {
      Blueprint blueprint = text.startsWith("<") ? GraphMlReader.read(text) : GmlReader.read(text);
      checkState(
          blueprint.switchNames().isEmpty()
              || blueprint.build().topology().switches().size() == blueprint.switchNames().size());
    } catch (BrokenGraphException expected) {
      // This is how a file is refused.
    }
  }
}
