package io.cryo.internal.broker.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URL;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The parts of a Redis URL. Lettuce's parser is not used, because it rests on {@link java.net.URI}, which finds no host
 * or port in names that container platforms produce, such as {@code stack_redis}.
 */
final class RedisUrl {
    /** How much of the server's certificate is checked. */
    enum Verification {
        FULL,
        /** Only the issuer is checked, and not the host name. */
        CA,
        NONE
    }

    private static final int REDIS_PORT = 6379;
    private static final int SENTINEL_PORT = 26379;
    private static final int HIGHEST_PORT = 65535;
    private static final Set<String> PARAMETERS =
            Set.of("database", "db", "clientname", "libraryname", "libraryversion", "verifypeer", "sentinelmasterid");

    private static final Pattern HOST =
            Pattern.compile("(?i)(?:(?<name>[\\w.-]+)|\\[(?<ipv6>[0-9a-f:.]+(?:%[\\w.-]+)?)])(?::(?<port>\\d{1,5}))?");
    /** An {@code @} anywhere else means a password that is not escaped, parts of which would be taken for the host. */
    private static final Pattern URL = Pattern.compile("(?i)redis(?<tls>s)?(?<sentinel>-sentinel)?://"
            + "(?:(?<login>[^@/?#]*)@)?(?<hosts>[^@/?#]+)(?:/(?<database>\\d*))?"
            + "(?:\\?(?<query>[^@#]*))?(?:#(?<master>[^@]*))?");

    final boolean tls;
    /** The sentinels if there is a {@link #sentinelMaster}; else the server, or some nodes of a cluster. */
    final List<RedisAddress> hosts;
    /** What stands before the {@code @}: one word, or a user and a password. Each may be empty. */
    final List<String> login;

    final int database;
    final Optional<String> sentinelMaster;
    final Verification verification;
    /** The query parameters, by their names in lower case. */
    private final Map<String, String> parameters = new LinkedHashMap<>();

    /** Parses a URL, or throws an {@link IllegalArgumentException} whose message may quote the password. */
    RedisUrl(String text) {
        Matcher url = URL.matcher(text);
        require(url.matches());
        boolean sentinel = url.group("sentinel") != null;
        tls = url.group("tls") != null;
        hosts = hostsIn(url.group("hosts"), sentinel ? SENTINEL_PORT : REDIS_PORT);
        login = List.of(group(url, "login").split(":", 2)).stream()
                .map(RedisUrl::decode)
                .toList();
        for (String pair : group(url, "query").split("[&;]", -1)) {
            String[] parts = pair.split("=", 2);
            if (!pair.isEmpty()) {
                parameters.put(parts[0].toLowerCase(Locale.ROOT), parts.length == 2 ? decode(parts[1]) : "");
            }
        }
        database =
                Integer.parseInt(parameter("database").or(() -> parameter("db")).orElse("0" + group(url, "database")));
        String master = parameter("sentinelMasterId").orElse(decode(group(url, "master")));
        require(database >= 0 && !(sentinel && master.isEmpty()));
        sentinelMaster = sentinel ? Optional.of(master) : Optional.empty();
        verification =
                Verification.valueOf(parameter("verifyPeer").orElse("full").toUpperCase(Locale.ROOT));
    }

    Optional<String> parameter(String name) {
        return Optional.ofNullable(parameters.get(name.toLowerCase(Locale.ROOT)))
                .filter(value -> !value.isEmpty());
    }

    /** The names of the query parameters that have no effect. */
    List<String> ignoredParameters() {
        return parameters.keySet().stream()
                .filter(name -> !PARAMETERS.contains(name) || (name.equals("verifypeer") && !tls))
                .toList();
    }

    private static List<RedisAddress> hostsIn(String list, int defaultPort) {
        List<RedisAddress> hosts = new ArrayList<>();
        for (String entry : list.split(",", -1)) {
            Matcher host = HOST.matcher(entry.strip());
            require(host.matches());
            int port = host.group("port") == null ? defaultPort : Integer.parseInt(host.group("port"));
            require(port > 0 && port <= HIGHEST_PORT);
            // In a URL, the percent sign before an IPv6 zone is itself escaped.
            hosts.add(new RedisAddress(group(host, "name") + group(host, "ipv6").replace("%25", "%"), port));
        }
        return List.copyOf(hosts);
    }

    private static String group(Matcher matcher, String name) {
        return Objects.requireNonNullElse(matcher.group(name), "");
    }

    private static String decode(String part) {
        return URLDecoder.decode(part.replace("+", "%2B"), UTF_8);
    }

    private static void require(boolean condition) {
        if (!condition) {
            throw new IllegalArgumentException("Not a Redis URL");
        }
    }
}
