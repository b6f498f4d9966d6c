package io.cryo.internal.config;

import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Recognises the environment variables that Kubernetes and Docker links inject for each neighbouring service. Those of
 * a service named {@code cryo} or {@code cryo-something} look like Cryo's settings, and {@code CRYO_PORT} would even
 * override {@code cryo.port}.
 */
public final class ServiceLinks {
    private static final Pattern ALWAYS_INJECTED =
            Pattern.compile(".+_(SERVICE_HOST|SERVICE_PORT(_.+)?|PORT_\\d+_(TCP|UDP|SCTP)(_[A-Z_]+)?)");
    private static final Pattern ADDRESS = Pattern.compile("(tcp|udp|sctp)://\\S+:\\d+");
    private static final Pattern LINK_NAME = Pattern.compile("/[^/\\s]+/[^/\\s]+");

    private ServiceLinks() {}

    /** Whether this is such a variable, under its own name or the dotted one that MicroProfile Config gives it. */
    public static boolean isInjected(String name, String value) {
        String variable = name.toUpperCase(Locale.ROOT).replaceAll("[^A-Z0-9]", "_");
        return ALWAYS_INJECTED.matcher(variable).matches()
                || (variable.endsWith("_PORT") && ADDRESS.matcher(value).matches())
                || (variable.endsWith("_NAME") && LINK_NAME.matcher(value).matches())
                || variable.matches("CRYO(_.+)?_ENV_.+");
    }
}
