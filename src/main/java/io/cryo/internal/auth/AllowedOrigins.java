package io.cryo.internal.auth;

import io.cryo.ConnectRequest;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.http.Request;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Which web pages may connect. A request without an {@code Origin} header is not from a page, and always may. */
public final class AllowedOrigins {
    private static final String KEY = "cryo.auth.allowed-origins";
    private static final String ANY = "*";
    private static final Pattern ORIGIN = Pattern.compile(
            "(?:([a-z][a-z0-9+.-]*)://)?((?:\\*\\.)?[a-z0-9._{}-]+|\\[[0-9a-f:.]+]|(?<=//)\\*?)(?::(\\d{1,5}|\\*))?/*");

    /** The scheme and port are empty where they are not given; a default port counts as not given. */
    private record Site(String scheme, String host, String port) {
        static Optional<Site> parse(String text) {
            Matcher parts = ORIGIN.matcher(text.toLowerCase(Locale.ROOT));
            if (!parts.matches()) {
                return Optional.empty();
            }
            String scheme = parts.group(1) == null ? "" : parts.group(1);
            String port = parts.group(3) == null ? "" : parts.group(3);
            boolean isDefault =
                    (port.equals("80") && !scheme.equals("https")) || (port.equals("443") && !scheme.equals("http"));
            return Optional.of(new Site(scheme, parts.group(2), isDefault ? "" : port));
        }

        boolean covers(Site origin) {
            boolean hostMatches =
                    host.startsWith(ANY) ? origin.host.endsWith(host.substring(1)) : host.equals(origin.host);
            return hostMatches
                    && (port.equals(ANY) || port.equals(origin.port))
                    && (scheme.isEmpty() || scheme.equals(origin.scheme));
        }

        /**
         * Whether this names a real host. It is false for {@code null}, {@code file://} and {@code scheme://*}, because
         * anyone's page can have such an origin.
         */
        boolean namesAHost() {
            return !host.isEmpty() && !host.equals(ANY) && !(scheme.isEmpty() && host.equals("null"));
        }
    }

    private final List<Site> listed;
    private final boolean anyOrigin;

    public AllowedOrigins(Settings settings) {
        List<String> entries = settings.list(KEY);
        anyOrigin = entries.isEmpty() || entries.contains(ANY);
        listed = entries.stream()
                .filter(entry -> !entry.equals(ANY))
                .map(entry -> Site.parse(entry)
                        .orElseThrow(() -> new SettingException(
                                KEY,
                                entry,
                                "origins such as https://app.example.com, *.example.com or capacitor://localhost")))
                .toList();
    }

    /** Whether the page may connect with a token, or anonymously. */
    public boolean allows(ConnectRequest request) {
        return anyOrigin
                || trusts(request)
                || request.header("Origin")
                        .flatMap(Site::parse)
                        .filter(origin -> listed.stream().anyMatch(site -> site.covers(origin)))
                        .isPresent();
    }

    /** The request as validators and the application may see it: without cookies, unless its page is trusted. */
    public Request vetted(Request request) {
        return trusts(request) ? request : request.withoutCookies();
    }

    /**
     * Whether the page is from this server's own origin or from one that is listed by name. Only then may the cookies
     * that its browser adds identify the client.
     */
    public boolean trusts(ConnectRequest request) {
        Optional<String> header = request.header("Origin");
        if (header.isEmpty()) {
            return true;
        }
        Optional<Site> self = request.header("Host").flatMap(Site::parse).filter(Site::namesAHost);
        return header.flatMap(Site::parse)
                .filter(origin -> self.filter(site -> site.covers(origin)).isPresent()
                        || listed.stream().anyMatch(site -> site.namesAHost() && site.covers(origin)))
                .isPresent();
    }
}
