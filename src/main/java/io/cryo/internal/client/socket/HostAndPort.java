package io.cryo.internal.client.socket;

import java.net.InetSocketAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The host and port of a URL.
 *
 * @param host a name, an IPv4 address, or an IPv6 address in brackets
 */
public record HostAndPort(String host, int port) {
    private static final Pattern AUTHORITY = Pattern.compile("(?:.*@)?(\\[[^]]+]|[\\w.-]+)(?::([0-9]{1,5})?)?");

    /** Unlike {@link URI#getHost()}, this takes names such as {@code stack_cryo} and {@code cryo.1.9xk2}. */
    public static Optional<HostAndPort> of(URI url, int defaultPort) {
        Matcher parts =
                AUTHORITY.matcher(Optional.ofNullable(url.getRawAuthority()).orElse(""));
        if (!parts.matches()) {
            return Optional.empty();
        }
        int port = parts.group(2) == null ? defaultPort : Integer.parseInt(parts.group(2));
        return port > 0xFFFF ? Optional.empty() : Optional.of(new HostAndPort(parts.group(1), port));
    }

    /** Resolves the name, which may block. */
    InetSocketAddress resolve() throws UnknownHostException {
        InetSocketAddress address = new InetSocketAddress(host, port);
        if (address.isUnresolved()) {
            throw new UnknownHostException(host);
        }
        return address;
    }

    /** The host as a certificate names it: without brackets, or the dot that ends an absolute name. */
    String bareHost() {
        return host.replaceAll("^\\[|]$|\\.$", "");
    }

    @Override
    public String toString() {
        return host + ":" + port;
    }
}
