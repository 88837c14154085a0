package dev.holdfast.daemon.cli;

import dev.holdfast.codec.match.Match;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.verify.Snapshot;
import dev.holdfast.verifier.analysis.Question;
import dev.holdfast.verifier.analysis.Report;
import dev.holdfast.verifier.analysis.Verifier;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "verify",
    sortOptions = false,
    description = "Check that the switches alone deliver every packet, whatever fails.")
final class VerifyCommand implements Callable<Integer> {
  @Option(
      names = {"-k", "--failures"},
      paramLabel = "K",
      description = "Try every combination of up to K failures. Default: 1, or 0 with --fail.")
  @Nullable Integer failures;

  @Option(
      names = "--of",
      paramLabel = "WHAT",
      description = "What fails: links (the default), switches or both.")
  Question.Parts parts = Question.Parts.LINKS;

  @Mixin RuleSource source;

  @Option(
      names = "--traffic",
      paramLabel = "MATCH",
      description =
          "Check just this traffic. Repeatable. Default: a ping, each app's claims, and a broadcast.")
  List<String> traffic = new ArrayList<>();

  @Option(
      names = "--installed-only",
      description = "Leave out the pairs of hosts whose rules have not been asked for yet.")
  boolean installedOnly;

  @Option(names = "--allow-duplicates", description = "Do not count a packet that arrives twice.")
  boolean allowDuplicates;

  @Option(
      names = "--sample",
      paramLabel = "N",
      description = "Try at most N scenarios, drawn at random. Default: ${DEFAULT-VALUE}.")
  int limit = Question.DEFAULT_LIMIT;

  @Option(names = "--seed", paramLabel = "N", description = "Chooses the sample. Default: 1.")
  long seed = 1;

  @Override
  public Integer call() {
    Question question = RuleSource.refusingBadInput(this::question);
    Snapshot snapshot = source.read();
    Verifier verifier = new Verifier(snapshot.model());
    ProgressLine progress =
        new ProgressLine(source.command.commandLine().getErr(), System::nanoTime);
    Report report =
        RuleSource.refusingBadInput(
            () -> verifier.verify(question.withClaims(snapshot.claims()), progress));
    source.print(report, report.lines());
    return report.violations() == 0 ? 0 : Failure.AT_RUN_TIME;
  }

  private Question question() {
    return new Question(
        Objects.requireNonNullElse(failures, source.failed.isEmpty() ? 1 : 0),
        parts,
        source.failed,
        traffic.stream().map(Match::parse).toList(),
        List.of(),
        installedOnly,
        allowDuplicates,
        limit,
        seed);
  }
}
