package org.example.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.holdfast.testkit.TestNetwork;
import java.util.List;
import org.junit.jupiter.api.Test;

class LearningSwitchTest {
  private final TestNetwork ring =
      TestNetwork.of("ring:4").start(new LearningSwitch(), new LearningSwitch.Settings(2));

  @Test
  void onlyTheFirstPacketNeedsTheController() {
    assertEquals(1, ring.send("h1", "h2").assertDelivered().packetIns());
    ring.send("h1", "h2").assertDeliveredBySwitches();
  }

  @Test
  void aBroadcastReachesEachHostOnceDespiteTheLoop() {
    assertTrue(ring.broadcast("h1").isDelivered());
  }

  @Test
  void goesAroundAFailedLink() {
    ring.send("h1", "h2");
    ring.failLink("s1-s2");
    assertEquals(
        List.of("s1", "s4", "s3", "s2"), ring.send("h1", "h2").assertDeliveredBySwitches().path());
  }

  @Test
  void hostsBeyondTheLimitStillGetTheirPackets() {
    ring.assertAllDelivered();
    assertEquals(2, ((List<?>) ring.state("learning-switch")).size());
  }
}
