package dev.holdfast.verifier.analysis;

import dev.holdfast.api.topology.Host;
import dev.holdfast.codec.match.Match;
import dev.holdfast.verifier.pipeline.Headers;
import dev.holdfast.verifier.walk.NetworkModel;
import dev.holdfast.verifier.walk.Probes;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Some traffic toward one host, from all the others.
 *
 * @param destination a host's index, or {@link #EVERYONE}
 */
record Subject(Match traffic, int destination) {
  static final int EVERYONE = -1;

  static List<Subject> all(NetworkModel model, Question question) {
    List<Subject> subjects = new ArrayList<>();
    for (Match traffic : question.allTraffic()) {
      if (Probes.isBroadcast(traffic)) {
        subjects.add(new Subject(traffic, EVERYONE));
      } else {
        IntStream.range(0, model.hosts().size())
            .forEach(host -> subjects.add(new Subject(traffic, host)));
      }
    }
    return subjects;
  }

  boolean isBroadcast() {
    return destination == EVERYONE;
  }

  Optional<Headers> packetFrom(NetworkModel model, int source) {
    Host to = isBroadcast() ? null : model.hosts().get(destination);
    return Probes.between(model.hosts().get(source), to, traffic);
  }
}
