package dev.holdfast.agent.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AgentCommandTest {
  @ParameterizedTest
  @CsvSource({
    "attach dedup --port x --window PT2M, --window must be from 1ms to 1m",
    "attach nothing, Unmatched argument",
    "remove, give either --all or some of these programs: dedup",
    "remove nothing, give either --all",
    "remove --all dedup, give either --all"
  })
  void badUsageIsExplainedWithoutPrivileges(String arguments, String explanation) {
    StringWriter errors = new StringWriter();
    int code =
        AgentCommand.create(Duration::parse)
            .setErr(new PrintWriter(errors, true))
            .execute(arguments.split(" "));
    assertThat(code).isEqualTo(2);
    assertThat(errors.toString()).contains(explanation);
  }

  @Test
  void aProgramThatWasNotCompiledSaysWhatTheBuildLacked() {
    assertThatThrownBy(() -> AttachCommand.code("absent")).hasMessageContaining("without clang");
  }
}
