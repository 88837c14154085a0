package dev.holdfast.verifier.walk;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.verifier.pipeline.Datapath;
import dev.holdfast.verifier.topology.Shapes;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DistancesTest {
  @Test
  void mendedDistancesEqualMeasuredOnes() {
    Random random = new Random(1);
    for (String shape : List.of("ring:9", "grid:4x5", "fattree:4", "s1-s2 s1-s2 s2-s3 s4-s5")) {
      NetworkModel model = new NetworkModel(Shapes.network(shape), id -> Datapath.EMPTY);
      int switches = model.switches().size();
      for (int root = 0; root < switches; root++) {
        Distances distances = new Distances(model, root);
        for (int round = 0; round < 40; round++) {
          int[] parts = random.ints(round % 5, 0, model.links().size() + switches).toArray();
          Outage outage = new Outage(model).set(parts);
          distances.update(outage);
          assertThat(IntStream.range(0, switches).map(distances::of).toArray())
              .isEqualTo(outage.measure(root, new int[switches]));
        }
      }
    }
  }
}
