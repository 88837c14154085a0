package dev.holdfast.daemon.logging;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.Configurator;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.encoder.LayoutWrappingEncoder;
import ch.qos.logback.core.spi.ContextAwareBase;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends the log to standard error. Logback finds this as a service, and so never parses XML. */
public final class Logging extends ContextAwareBase implements Configurator {
  private static final List<String> LIBRARIES =
      List.of(
          "io.netty", "io.javalin", "org.eclipse.jetty", "io.micrometer", "org.projectfloodlight");

  /** How much is logged. */
  public enum Detail {
    ERROR,
    WARN,
    INFO,
    DEBUG
  }

  public static void show(Detail detail) {
    if (LoggerFactory.getILoggerFactory() instanceof LoggerContext loggers) {
      loggers.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.toLevel(detail.name()));
    }
  }

  @Override
  public ExecutionStatus configure(LoggerContext loggers) {
    LayoutWrappingEncoder<ILoggingEvent> encoder = new LayoutWrappingEncoder<>();
    encoder.setContext(loggers);
    encoder.setLayout(new LogLine());
    encoder.setCharset(StandardCharsets.UTF_8);
    encoder.start();
    ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
    console.setContext(loggers);
    console.setTarget("System.err");
    console.setEncoder(encoder);
    console.start();
    loggers.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(console);
    loggers.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.INFO);
    LIBRARIES.forEach(library -> loggers.getLogger(library).setLevel(Level.WARN));
    // It warns at length of every lost member, which the cluster reports in one line.
    loggers.getLogger("com.hazelcast").setLevel(Level.ERROR);
    // It logs a failure to bind at length, which the daemon reports in one line.
    loggers.getLogger("io.javalin.Javalin").setLevel(Level.OFF);
    return ExecutionStatus.DO_NOT_INVOKE_NEXT_IF_ANY;
  }
}
