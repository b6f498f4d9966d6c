package io.cryo.internal.client.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.cryo.internal.transport.rfc6455.Handshake;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * Turns a new socket into an open WebSocket: it opens a proxy's tunnel and starts TLS where those are needed, then
 * sends the upgrade request and checks the response.
 */
final class ClientHandshake {
    private static final int PROXY_AUTHENTICATION_REQUIRED = 407;
    private static final Pattern HEADER = Pattern.compile("[!#$%&'*+.^_`|~0-9A-Za-z-]+: [\\t -~\\x80-\\xFF]*");
    private static final Pattern RESERVED =
            Pattern.compile("(?i)Connection|Upgrade|Expect|Content-Length|Transfer-Encoding|Sec-WebSocket-.*");

    private final UpgradeRequest request;
    private final @Nullable HttpProxy proxy;
    private final @Nullable TlsLayer tls;
    private final InetSocketAddress firstHop;
    private final String key;
    private final Map<String, String> serverHeaders = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private final Map<String, String> proxyHeaders = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    private ResponseReader response = new ResponseReader();
    private boolean awaitingTunnel;

    /**
     * Does all the work that may block, such as resolving names, so that the other methods can run on the selector's
     * thread.
     */
    ClientHandshake(UpgradeRequest request, byte[] nonce) throws IOException, NoSuchAlgorithmException {
        this.request = request;
        key = Base64.getEncoder().encodeToString(nonce);
        HostAndPort server = request.server();
        proxy = Optional.ofNullable(request.proxy())
                .or(() -> HttpProxy.ofJvm(request.isSecure(), server))
                .orElse(null);
        collectHeaders(server);
        SSLContext trust = request.tls();
        tls = request.isSecure() ? new TlsLayer(trust == null ? SSLContext.getDefault() : trust, server) : null;
        firstHop = (proxy == null ? server : proxy.address()).resolve();
    }

    private void collectHeaders(HostAndPort server) {
        boolean isDefaultPort = server.port() == (request.isSecure() ? 443 : 80);
        serverHeaders.put("Host", isDefaultPort ? server.host() : server.toString());
        serverHeaders.put("User-Agent", "Cryo-Java-Client");
        proxyHeaders.put("Host", server.toString());
        request.headers().forEach((name, value) -> {
            if (RESERVED.matcher(name).matches()
                    || !HEADER.matcher(name + ": " + value).matches()) {
                throw new IllegalArgumentException("the header " + name + " is reserved, or has a forbidden character");
            }
            (name.regionMatches(true, 0, "Proxy-", 0, 6) ? proxyHeaders : serverHeaders).put(name, value);
        });
        Optional.ofNullable(proxy)
                .flatMap(HttpProxy::authorization)
                .ifPresent(value -> proxyHeaders.put("Proxy-Authorization", value));
        serverHeaders.putAll(Map.of("Connection", "Upgrade", "Upgrade", "websocket"));
        serverHeaders.putAll(Map.of(Handshake.KEY, key, Handshake.VERSION, Handshake.SPOKEN_VERSION));
        if (!request.subprotocols().isEmpty()) {
            serverHeaders.put("Sec-WebSocket-Protocol", String.join(", ", request.subprotocols()));
        }
    }

    void start(ClientSocket socket) {
        awaitingTunnel = proxy != null;
        if (awaitingTunnel) {
            send(socket, "CONNECT " + request.server(), proxyHeaders);
        } else {
            upgrade(socket);
        }
        socket.connect(firstHop);
    }

    private void upgrade(ClientSocket socket) {
        if (tls != null) {
            socket.startTls(tls);
        }
        URI url = URI.create(request.url().toASCIIString());
        String path = url.getRawPath().isEmpty() ? "/" : url.getRawPath();
        send(socket, "GET " + path + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery()), serverHeaders);
    }

    private static void send(ClientSocket socket, String methodAndTarget, Map<String, String> headers) {
        StringBuilder head = new StringBuilder(methodAndTarget).append(" HTTP/1.1\r\n");
        headers.forEach(
                (name, value) -> head.append(name).append(": ").append(value).append("\r\n"));
        socket.write(ByteBuffer.wrap(head.append("\r\n").toString().getBytes(ISO_8859_1)), written -> {});
    }

    /**
     * Reads the responses of the proxy and the server. Returns true once the WebSocket is open; the bytes that are left
     * in the buffer are then its first frames.
     */
    boolean read(ClientSocket socket, ByteBuffer bytes) throws IOException {
        if (!response.readHead(bytes)) {
            return false;
        }
        if (awaitingTunnel) {
            checkTunnel();
            awaitingTunnel = false;
            response = new ResponseReader();
            upgrade(socket);
            return false;
        }
        if (response.status() == 101) {
            checkUpgrade();
            return true;
        }
        if (response.readBody(bytes)) {
            throw refusal();
        }
        return false;
    }

    private void checkTunnel() throws IOException {
        if (response.status() == PROXY_AUTHENTICATION_REQUIRED) {
            throw new RefusedException(
                    response.status(),
                    proxyHeaders.containsKey("Proxy-Authorization")
                            ? "The proxy did not accept the user and password, which were sent by the scheme Basic"
                            : "The proxy wants a user and a password; give them to ClientBuilder.proxy");
        }
        if (response.status() / 100 != 2) {
            throw new IOException("the proxy answered " + response.status() + " when asked for a tunnel");
        }
    }

    private void checkUpgrade() throws IOException {
        boolean isOurs = response.header("Sec-WebSocket-Accept").equals(Optional.of(Handshake.proofOf(key)))
                && response.header("Upgrade").orElse("").equalsIgnoreCase("websocket")
                && response.header("Sec-WebSocket-Extensions").orElse("").isEmpty()
                && response.header("Sec-WebSocket-Protocol").stream().allMatch(request.subprotocols()::contains);
        if (!isOurs) {
            throw new IOException("the server's 101 does not answer this upgrade request");
        }
    }

    private RefusedException refusal() {
        return new RefusedException(response.status(), response.body());
    }

    /**
     * Returns why the handshake failed, given why its socket ended. A refusal whose body has no length ends only with
     * the connection, and is then the real reason.
     */
    Throwable explain(Throwable end) {
        return !awaitingTunnel && response.status() > 101 ? refusal() : end;
    }
}
