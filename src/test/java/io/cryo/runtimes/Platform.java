package io.cryo.runtimes;

import java.util.Locale;

/** The runtimes that the scenarios run on, one for each test JVM. */
public enum Platform {
    LIBERTY,
    PAYARA,
    STANDALONE;

    public static Platform current() {
        String name = System.getProperty("runtime");
        if (name == null) {
            throw new IllegalStateException("Run this with ./mvnw verify, or with -Dquick and -Pliberty, for one");
        }
        return valueOf(name.toUpperCase(Locale.ROOT));
    }

    /** The value of {@code cryo.transport} that every application of this run gets. */
    public static String transport() {
        return System.getProperty("cryo.transport", "container");
    }

    /** Whether the runtime's own Jakarta WebSocket does the framing. */
    public static boolean usesContainerTransport() {
        return transport().equals("container");
    }
}
