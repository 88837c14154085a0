package dev.holdfast.daemon.verify;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TopologySourceTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "UTF-8|Łódź|graph [ node [ id 1 label \"Łódź\" ] ]",
        "windows-1252|Zürich|graph [ node [ id 1 label \"Zürich\" ] ]",
        "ISO-8859-2|Łódź|<?xml version='1.0' encoding='ISO-8859-2'?><graph><node id='1' label='Łódź'/></graph>"
      })
  void labelsKeepTheirLetters(String encoding, String label, String text, @TempDir Path folder)
      throws IOException {
    Path file = Files.writeString(folder.resolve("network"), text, Charset.forName(encoding));
    assertThat(TopologySource.read(file.toString()).label("s1")).isEqualTo(label);
  }
}
