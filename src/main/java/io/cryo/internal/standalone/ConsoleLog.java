package io.cryo.internal.standalone;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.logging.Formatter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** The standalone server's log: a line for each entry, and from the libraries only their warnings. */
final class ConsoleLog extends Formatter {
    private final List<Logger> libraries = List.of(
            Logger.getLogger("org.jboss"),
            Logger.getLogger("org.glassfish"),
            Logger.getLogger("io.smallrye"),
            Logger.getLogger("io.lettuce"));

    /** Sets up logging, and must be called before any logger is used. System properties that configure logging win. */
    static void install() {
        System.getProperties().putIfAbsent("java.util.logging.manager", Manager.class.getName());
        System.getProperties().putIfAbsent("org.jboss.logging.provider", "jdk");
        System.getProperties().putIfAbsent("slf4j.internal.verbosity", "ERROR");
        // Asking for the handlers opens them, which the JDK no longer does once it is shutting down.
        Handler[] handlers = Logger.getLogger("").getHandlers();
        if (System.getProperty("java.util.logging.config.file") == null) {
            // The JDK holds loggers weakly, and forgets the level of one that is collected. The handlers hold this
            // formatter, which holds the libraries' loggers.
            ConsoleLog log = new ConsoleLog();
            log.libraries.forEach(library -> library.setLevel(Level.WARNING));
            for (Handler handler : handlers) {
                handler.setFormatter(log);
            }
        }
    }

    @Override
    public String format(LogRecord entry) {
        StringWriter text = new StringWriter();
        PrintWriter lines = new PrintWriter(text);
        lines.println(entry.getInstant().truncatedTo(ChronoUnit.MILLIS) + " "
                + entry.getLevel().getName() + " " + formatMessage(entry));
        if (entry.getThrown() != null) {
            entry.getThrown().printStackTrace(lines);
        }
        return text.toString();
    }

    /** Keeps the log open during the drain; the JDK's manager closes it as soon as a signal arrives. */
    public static final class Manager extends LogManager {
        @Override
        public void reset() {}
    }
}
