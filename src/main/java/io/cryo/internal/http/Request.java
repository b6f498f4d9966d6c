package io.cryo.internal.http;

import io.cryo.ConnectRequest;
import java.security.Principal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The head of an HTTP request. Every session keeps one, so it is stored flat and parsed on demand. */
public final class Request implements ConnectRequest {
    private final String method;
    private final String path;
    private final String routePath;
    private final String rawQuery;
    private final String remoteAddress;
    /** Names and values, alternating. */
    private final String[] headers;

    private final boolean secure;
    private final @Nullable ContainerLogin login;

    /**
     * Copies a request.
     *
     * @param path as sent, still encoded
     * @param routePath the same, less the context root
     * @param rawQuery as sent, still encoded
     */
    public Request(
            String method,
            String path,
            String routePath,
            @Nullable String rawQuery,
            Map<String, List<String>> headers,
            String remoteAddress) {
        this.method = method;
        this.path = path;
        this.routePath = routePath;
        this.rawQuery = rawQuery == null ? "" : rawQuery;
        this.remoteAddress = remoteAddress;
        List<String> flat = new ArrayList<>();
        headers.forEach((name, values) -> {
            flat.add(name);
            flat.add(
                    values.size() == 1
                            ? values.get(0)
                            : String.join(name.equalsIgnoreCase("Cookie") ? "; " : ", ", values));
        });
        this.headers = flat.toArray(String[]::new);
        secure = false;
        login = null;
    }

    private Request(
            Request original, String[] headers, String remoteAddress, boolean secure, @Nullable ContainerLogin login) {
        method = original.method;
        path = original.path;
        routePath = original.routePath;
        rawQuery = original.rawQuery;
        this.headers = headers;
        this.remoteAddress = remoteAddress;
        this.secure = secure;
        this.login = login;
    }

    /** A copy that records whether the client reached the server over TLS. */
    public Request overTls(boolean tls) {
        return new Request(this, headers, remoteAddress, tls, login);
    }

    /** A copy that records whom the container has authenticated. */
    public Request withLogin(ContainerLogin authenticated) {
        return new Request(this, headers, remoteAddress, secure, authenticated);
    }

    /** A copy with the address, host and scheme that a trusted proxy saw. */
    Request forwarded(String clientAddress, Optional<String> host, boolean tls) {
        String[] changed = host.map(name -> Stream.concat(Stream.of("Host", name), Stream.of(headersWithout("Host")))
                        .toArray(String[]::new))
                .orElse(headers);
        return new Request(this, changed, clientAddress, tls, login);
    }

    /**
     * A copy for a request that a foreign page may have caused. It has neither cookies nor a container's login, since a
     * browser adds the credentials for both whichever page asks.
     */
    public Request withoutCookies() {
        return new Request(this, headersWithout("Cookie"), remoteAddress, secure, null);
    }

    private String[] headersWithout(String name) {
        List<String> kept = new ArrayList<>();
        for (int i = 0; i < headers.length; i += 2) {
            if (!headers[i].equalsIgnoreCase(name)) {
                kept.add(headers[i]);
                kept.add(headers[i + 1]);
            }
        }
        return kept.toArray(String[]::new);
    }

    /** The query as sent; empty if there is none. */
    public String rawQuery() {
        return rawQuery;
    }

    public boolean isSecure() {
        return secure;
    }

    /** The container's login, if {@code cryo.auth.container} is on and the container has authenticated the caller. */
    public Optional<ContainerLogin> login() {
        return Optional.ofNullable(login);
    }

    @Override
    public Optional<Principal> principal() {
        return login().map(ContainerLogin::principal);
    }

    public String method() {
        return method;
    }

    @Override
    public String path() {
        return path;
    }

    public String routePath() {
        return routePath;
    }

    @Override
    public String remoteAddress() {
        return remoteAddress;
    }

    @Override
    public Optional<String> parameter(String name) {
        return Form.value(rawQuery, name::equals);
    }

    public Optional<String> parameterInAnyCase(String name) {
        return Form.value(rawQuery, name::equalsIgnoreCase);
    }

    @Override
    public Optional<String> header(String name) {
        for (int i = 0; i < headers.length; i += 2) {
            if (headers[i].equalsIgnoreCase(name)) {
                return Optional.of(headers[i + 1]);
            }
        }
        return Optional.empty();
    }

    /** The entries of a comma-separated header. */
    public List<String> headerList(String name) {
        return header(name).stream()
                .flatMap(value -> Arrays.stream(value.split(",")))
                .map(String::strip)
                .filter(entry -> !entry.isEmpty())
                .toList();
    }

    public List<String> subprotocols() {
        return headerList("Sec-WebSocket-Protocol");
    }

    public boolean isWebSocketUpgrade() {
        return method.equals("GET") && headerList("Upgrade").stream().anyMatch("websocket"::equalsIgnoreCase);
    }

    @Override
    public Optional<String> cookie(String name) {
        return header("Cookie").stream()
                .flatMap(cookies -> Arrays.stream(cookies.split(";")))
                .map(String::strip)
                .filter(cookie -> cookie.startsWith(name + "="))
                .findFirst()
                .map(cookie -> decodeCookie(cookie.substring(name.length() + 1)));
    }

    private static String decodeCookie(String value) {
        boolean quoted = value.length() > 1 && value.startsWith("\"") && value.endsWith("\"");
        String bare = quoted ? value.substring(1, value.length() - 1) : value;
        // In a cookie, which often holds Base64, a plus sign does not stand for a space.
        return Form.decode(bare.replace("+", "%2B")).orElse(bare);
    }

    /** Returns the method and the path. The query and the headers are left out, because they hold tokens. */
    @Override
    public String toString() {
        return method + " " + path;
    }
}
