package io.cryo.runtimes;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The servers on which the scenarios run. Each test JVM uses one. */
public enum Platform {
    LIBERTY,
    PAYARA,
    PAYARA_7,
    WILDFLY,
    GLASSFISH,
    TOMCAT,
    STANDALONE;

    /** The runtime of a suite that cannot run on this machine. */
    static final String NONE = "none";

    /** Makes this the JVM's runtime, with those values of {@code cryo.transport} and {@code cryo.container}. */
    void choose(String transport, String container) {
        boolean available = this != PAYARA_7 || Jvm.newerJdk().isPresent();
        System.setProperty("runtime", available ? name().toLowerCase(Locale.ROOT) : NONE);
        System.setProperty("runtime.transport", transport);
        System.setProperty("runtime.container", container);
    }

    /** Whether the current runtime is one of these. */
    public static boolean is(Platform... platforms) {
        return List.of(platforms).contains(current());
    }

    /** Whether the current runtime's WebSocket is Tyrus inside GlassFish or Payara. */
    static boolean isGlassFishFamily() {
        return is(PAYARA, PAYARA_7, GLASSFISH);
    }

    /** The settings that every application of this run gets. */
    static Map<String, String> settings() {
        return usesHooks()
                ? Map.of("cryo.transport", transport())
                : Map.of("cryo.transport", transport(), "cryo.container", "standard");
    }

    /** Whether Cryo may use the server's own classes. It is false with {@code cryo.container=standard}. */
    static boolean usesHooks() {
        return !System.getProperty("runtime.container", "").equals("standard");
    }

    public static Platform current() {
        String name = System.getProperty("runtime");
        if (name == null) {
            throw new IllegalStateException("Run this through one of the classes in Suites; see docs/architecture.md");
        }
        return valueOf(name.toUpperCase(Locale.ROOT));
    }

    /** The value of {@code cryo.transport} that every application of this run gets. */
    public static String transport() {
        return System.getProperty("runtime.transport", "container");
    }

    /** Whether the runtime's own Jakarta WebSocket does the framing. */
    public static boolean usesContainerTransport() {
        return transport().equals("container");
    }
}
