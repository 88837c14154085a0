package dev.holdfast.daemon.events;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import org.slf4j.LoggerFactory;

/** Copies the log's warnings and errors into the event log, until it is closed. */
public final class Warnings extends UnsynchronizedAppenderBase<ILoggingEvent>
    implements AutoCloseable {
  private final ch.qos.logback.classic.Logger root =
      (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(org.slf4j.Logger.ROOT_LOGGER_NAME);
  private final EventLog events;

  public Warnings(EventLog events) {
    this.events = events;
    start();
    root.addAppender(this);
  }

  @Override
  protected void append(ILoggingEvent line) {
    if (line.getLevel().isGreaterOrEqual(Level.WARN) && !hasOwnEvent(line)) {
      events.add(Event.Type.WARNING, "", String.valueOf(line.getFormattedMessage()));
    }
  }

  private static boolean hasOwnEvent(ILoggingEvent line) {
    return line.getLoggerName().endsWith(".Reloader")
        || String.valueOf(line.getMessage()).startsWith("Link {} is down");
  }

  @Override
  public void close() {
    root.detachAppender(this);
  }
}
