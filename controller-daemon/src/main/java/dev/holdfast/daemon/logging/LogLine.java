package dev.holdfast.daemon.logging;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.StackTraceElementProxy;
import ch.qos.logback.core.LayoutBase;
import ch.qos.logback.core.util.CachingDateFormatter;

/** One line for each event. Only a stack trace adds more, and those lines start with a tab. */
final class LogLine extends LayoutBase<ILoggingEvent> {
  private final CachingDateFormatter time = new CachingDateFormatter("yyyy-MM-dd HH:mm:ss.SSS");

  @Override
  public String doLayout(ILoggingEvent event) {
    String logger = event.getLoggerName();
    StringBuilder line =
        new StringBuilder(time.format(event.getTimeStamp()))
            .append(" %-5s ".formatted(event.getLevel()))
            .append(logger, logger.lastIndexOf('.') + 1, logger.length())
            .append(": ")
            .append(PlainText.escape(String.valueOf(event.getFormattedMessage())))
            .append('\n');
    String lead = "\t";
    for (IThrowableProxy e = event.getThrowableProxy(); e != null; e = e.getCause()) {
      line.append(lead).append(PlainText.escape(e.getClassName() + ": " + e.getMessage()));
      StackTraceElementProxy[] frames = e.getStackTraceElementProxyArray();
      for (int i = 0; i < frames.length - e.getCommonFrames(); i++) {
        line.append("\n\t\t").append(frames[i]);
      }
      line.append('\n');
      lead = "\tCaused by: ";
    }
    return line.toString();
  }
}
