package dev.holdfast.daemon.logging;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.LoggingEvent;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class LogLineTest {
  @Test
  void noTextCanForgeALineOrDriveTheTerminal() {
    String hostile = "s1\nERROR forged\033[2J" + (char) 0x202e;
    var logger = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("a.b.Switches");
    Exception cause = new IllegalStateException(hostile, new IOException(hostile));
    String text =
        new LogLine()
            .doLayout(
                new LoggingEvent("", logger, Level.WARN, "{} left", cause, new Object[] {hostile}));

    assertThat(text.lines().findFirst().orElseThrow())
        .endsWith(" WARN  Switches: s1\\nERROR forged\\u001b[2J\\u202e left");
    assertThat(text.lines().skip(1)).isNotEmpty().allMatch(line -> line.startsWith("\t"));
    assertThat(text).contains("Caused by: java.io.IOException").doesNotContain("\033");
  }
}
