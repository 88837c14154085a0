package dev.holdfast.daemon.cli;

import dev.holdfast.codec.match.Match;
import dev.holdfast.daemon.Failure;
import dev.holdfast.verifier.analysis.Verifier;
import dev.holdfast.verifier.walk.Trace;
import dev.holdfast.verifier.walk.Verdict;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "trace",
    sortOptions = false,
    description = "Follow one packet, rule by rule, under given failures.")
final class TraceCommand implements Callable<Integer> {
  @Parameters(index = "0", paramLabel = "FROM", description = "A host: h1, a MAC or IP address.")
  String from;

  @Parameters(index = "1", paramLabel = "TO", description = "A host, or 'all' for a broadcast.")
  String to;

  @Mixin RuleSource source;

  @Option(
      names = "--traffic",
      paramLabel = "MATCH",
      description = "What kind of packet. Default: a ping.")
  String traffic = "";

  @Override
  public Integer call() {
    Match match = RuleSource.refusingBadInput(() -> Match.parse(traffic));
    Verifier verifier = new Verifier(source.read().model());
    Trace trace = RuleSource.refusingBadInput(() -> verifier.trace(from, to, match, source.failed));
    source.print(trace, trace.lines(true));
    return trace.verdict() == Verdict.DELIVERED ? 0 : Failure.AT_RUN_TIME;
  }
}
