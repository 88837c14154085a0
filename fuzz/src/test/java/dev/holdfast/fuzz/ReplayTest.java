package dev.holdfast.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Gives each target the inputs in its folder: the seeds, and all that ever broke it. */
class ReplayTest {
  @TestFactory
  List<DynamicTest> everyKeptInputIsAcceptedOrProperlyRefused() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("inputs"))) {
      List<DynamicTest> tests =
          files
              .filter(Files::isRegularFile)
              .sorted()
              .map(
                  file ->
                      DynamicTest.dynamicTest(
                          file.toString(),
                          () ->
                              Class.forName("dev.holdfast.fuzz." + file.getParent().getFileName())
                                  .getMethod("fuzzerTestOneInput", byte[].class)
                                  .invoke(null, (Object) Files.readAllBytes(file))))
              .toList();
      assertThat(tests).isNotEmpty();
      return tests;
    }
  }
}
