package io.cryo.internal.client.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.util.Base64;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The address and login of an HTTP proxy. This is not a record, because a record's text would show the password. */
public final class HttpProxy {
    private final HostAndPort address;
    private final @Nullable String login;

    /** The login is {@code user:password}. */
    public HttpProxy(HostAndPort address, @Nullable String login) {
        this.address = address;
        this.login = login;
    }

    /** The proxy that the JVM's settings, such as {@code https.proxyHost}, give for a server. May block. */
    static Optional<HttpProxy> ofJvm(boolean secure, HostAndPort server) {
        return Optional.ofNullable(ProxySelector.getDefault()).stream()
                .flatMap(selector -> selector.select(URI.create((secure ? "https://" : "http://") + server)).stream())
                .findFirst()
                .filter(proxy -> proxy.type() == Proxy.Type.HTTP)
                .map(proxy -> (InetSocketAddress) proxy.address())
                .map(found -> new HttpProxy(new HostAndPort(found.getHostString(), found.getPort()), null));
    }

    HostAndPort address() {
        return address;
    }

    Optional<String> authorization() {
        return Optional.ofNullable(login)
                .map(text -> "Basic " + Base64.getEncoder().encodeToString(text.getBytes(UTF_8)));
    }
}
