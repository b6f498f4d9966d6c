package io.cryo.internal.util;

import java.lang.System.Logger.Level;
import java.util.function.Supplier;

/** The server's log. Every line is escaped here, so that a client's text cannot forge another. */
public final class Log {
    private static final int MAX_LINE = 2000;

    private final System.Logger logger;

    private Log(System.Logger logger) {
        this.logger = logger;
    }

    public static Log of(Class<?> owner) {
        return new Log(System.getLogger(owner.getName()));
    }

    /** The class of an application's bean or lambda, without the suffix that a proxy or the JVM adds to it. */
    public static String nameOf(Object bean) {
        return bean.getClass().getName().replaceFirst("(\\$Proxy|\\$\\$|_ClientProxy).*", "");
    }

    public void debug(Supplier<String> message) {
        logger.log(Level.DEBUG, () -> oneLine(message.get()));
    }

    public void info(String message) {
        logger.log(Level.INFO, oneLine(message));
    }

    public void warn(String message) {
        logger.log(Level.WARNING, oneLine(message));
    }

    /**
     * Logs a failure, and hides the given secrets in its messages. A validator's exception may quote the token, for
     * example.
     */
    public void warn(String message, Throwable failure, String... secrets) {
        logger.log(Level.WARNING, oneLine(message), new Cleaned(failure, secrets, 0));
    }

    /** Runs a task whose failure must not stop its caller, and says whether it succeeded. */
    public boolean guard(String what, Runnable task) {
        try {
            task.run();
            return true;
        } catch (Throwable failure) {
            warn(what + " failed", failure);
            return false;
        }
    }

    /** Returns the text with each of the secrets replaced by a placeholder. */
    public static String hide(String text, String... secrets) {
        String hidden = text;
        for (String secret : secrets) {
            hidden = secret.isEmpty() ? hidden : hidden.replace(secret, "<hidden>");
        }
        return hidden;
    }

    private static String oneLine(String text) {
        StringBuilder line = new StringBuilder();
        text.chars().limit(MAX_LINE).forEach(c -> {
            if (Character.isISOControl(c) || c == '\u2028' || c == '\u2029') {
                line.append(String.format("\\u%04x", c));
            } else {
                line.append((char) c);
            }
        });
        return text.length() > MAX_LINE ? line + "..." : line.toString();
    }

    /**
     * A copy of a failure with the same stack traces and escaped messages, because messages often quote what a client
     * sent.
     */
    @SuppressWarnings({"serial", "OverrideThrowableToString"})
    private static final class Cleaned extends Exception {
        private static final int MAX_CAUSES = 10;

        Cleaned(Throwable failure, String[] secrets, int depth) {
            super(
                    oneLine(hide(failure.toString(), secrets)),
                    failure.getCause() == null || depth == MAX_CAUSES
                            ? null
                            : new Cleaned(failure.getCause(), secrets, depth + 1));
            setStackTrace(failure.getStackTrace());
        }

        @Override
        public String toString() {
            return String.valueOf(getMessage());
        }
    }
}
