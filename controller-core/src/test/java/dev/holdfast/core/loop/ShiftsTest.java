package dev.holdfast.core.loop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.codec.address.DatapathId;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ShiftsTest {
  @Test
  void eachSwitchHasOneTurnInAPeriodAndTheyAreSpreadOverIt() {
    ManualLoops loops = new ManualLoops();
    Loop loop = loops.create("test");
    List<String> turns = new ArrayList<>();
    List<DatapathId> switches =
        Stream.of(3, 1, 4, 2).map(number -> new DatapathId(number)).toList();
    Shifts.every(
        loop,
        Duration.ofSeconds(2),
        2,
        () -> switches,
        id -> turns.add(id.value() + " at " + Duration.ofNanos(loop.now()).toSeconds()));
    loops.advance(Duration.ofSeconds(4));
    assertThat(turns).containsExactly("1 at 2", "2 at 2", "3 at 3", "4 at 3", "1 at 4", "2 at 4");
  }
}
