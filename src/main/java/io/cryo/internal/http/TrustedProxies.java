package io.cryo.internal.http;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The proxies whose forwarding headers are believed. For a request from one of them, the client's address, host and
 * scheme come from those headers. Any client can send the same headers, so they are ignored in all other requests.
 * Thread-safe.
 */
public final class TrustedProxies {
    private static final String KEY = "cryo.proxy.trusted";
    private static final String HEADERS_KEY = "cryo.proxy.headers";

    private static final String OCTET = "(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
    private static final Pattern IPV4_AND_PORT = Pattern.compile("(" + OCTET + "(?:\\." + OCTET + "){3})(?::\\w+)?");
    private static final Pattern IPV6_AND_PORT =
            Pattern.compile("\\[?([0-9a-fA-F]{0,4}:[0-9a-fA-F:.]{1,45})(?:%[\\w.-]+)?(?:](?::\\w+)?)?");
    private static final Pattern HOST = Pattern.compile("([A-Za-z0-9._-]+|\\[[0-9A-Fa-f:.]+])(:\\d{1,5})?");

    /**
     * The two families of forwarding headers. Only one is read, because a proxy lets a client's forged headers of the
     * other family through.
     */
    private enum Headers {
        X_FORWARDED,
        FORWARDED
    }

    /** What one proxy says about its own client. */
    private record Hop(String address, Optional<String> host, Optional<String> scheme) {}

    private record Network(byte[] address, int prefixBits) {
        boolean contains(InetAddress other) {
            byte[] bytes = other.getAddress();
            int hostBits = address.length * Byte.SIZE - prefixBits;
            return bytes.length == address.length
                    && new BigInteger(1, bytes)
                            .shiftRight(hostBits)
                            .equals(new BigInteger(1, address).shiftRight(hostBits));
        }
    }

    private final List<Network> networks;
    private final Headers headers;

    public TrustedProxies(Settings settings) {
        networks = settings.list(KEY).stream().map(TrustedProxies::network).toList();
        headers = settings.choice(HEADERS_KEY, Headers.X_FORWARDED);
        if (networks.isEmpty()) {
            settings.notApplicable("it needs " + KEY, HEADERS_KEY);
        }
    }

    private static Network network(String entry) {
        String[] parts = entry.split("/", 2);
        byte[] address = literal(parts[0]).map(InetAddress::getAddress).orElse(new byte[0]);
        String prefix = parts.length == 2 ? parts[1] : Integer.toString(address.length * Byte.SIZE);
        if (address.length == 0
                || !prefix.matches("\\d{1,3}")
                || Integer.parseInt(prefix) > address.length * Byte.SIZE) {
            throw new SettingException(
                    KEY,
                    entry,
                    "IP addresses or networks such as 10.0.0.0/8 or fd00::/8; a host name's address can change");
        }
        return new Network(address, Integer.parseInt(prefix));
    }

    /** The request as its client sent it to the first trusted proxy. */
    public Request resolve(Request request) {
        if (networks.isEmpty() || !isTrusted(request.remoteAddress())) {
            return request;
        }
        List<Hop> hops = headers == Headers.FORWARDED ? forwardedHops(request) : xForwardedHops(request);
        if (hops.isEmpty()) {
            return request;
        }
        // Each proxy appends its client, so the last untrusted address is the real client. Entries to its left were
        // sent by that client, and may be forged.
        int index = hops.size() - 1;
        while (index > 0 && isTrusted(hops.get(index).address())) {
            index--;
        }
        Hop client = hops.get(index);
        return request.forwarded(
                literal(client.address()).map(InetAddress::getHostAddress).orElse(request.remoteAddress()),
                client.host().filter(HOST.asMatchPredicate()),
                client.scheme().map(scheme -> scheme.matches("(?i)https|wss")).orElse(request.isSecure()));
    }

    private boolean isTrusted(String address) {
        return literal(address)
                .filter(parsed -> networks.stream().anyMatch(network -> network.contains(parsed)))
                .isPresent();
    }

    /** Parses the {@code Forwarded} header of RFC 7239. */
    private static List<Hop> forwardedHops(Request request) {
        return request.headerList("Forwarded").stream()
                .map(hop -> new Hop(field(hop, "for").orElse(""), field(hop, "host"), field(hop, "proto")))
                .toList();
    }

    private static Optional<String> field(String hop, String name) {
        return Arrays.stream(hop.split(";"))
                .map(pair -> pair.strip().split("=", 2))
                .filter(pair -> pair.length == 2 && pair[0].equalsIgnoreCase(name))
                .map(pair -> pair[1].replace("\"", ""))
                .findFirst();
    }

    private static List<Hop> xForwardedHops(Request request) {
        List<String> listed = request.headerList("X-Forwarded-For");
        List<String> addresses = listed.isEmpty() ? List.of(request.remoteAddress()) : listed;
        List<String> hosts = request.headerList("X-Forwarded-Host");
        List<String> ports = request.headerList("X-Forwarded-Port");
        List<String> schemes = request.headerList("X-Forwarded-Proto");
        List<Hop> hops = new ArrayList<>();
        for (int index = 0; index < addresses.size(); index++) {
            int fromEnd = addresses.size() - 1 - index;
            String port =
                    entryFromEnd(ports, fromEnd).map(number -> ":" + number).orElse("");
            hops.add(new Hop(
                    addresses.get(index),
                    entryFromEnd(hosts, fromEnd).map(host -> host.matches(".*:\\d+") ? host : host + port),
                    entryFromEnd(schemes, fromEnd)));
        }
        return hops;
    }

    /**
     * The entry for a hop, counted from the end, or else the first entry. Some proxies append to these headers, and
     * others keep the first proxy's single value.
     */
    private static Optional<String> entryFromEnd(List<String> entries, int fromEnd) {
        return entries.isEmpty()
                ? Optional.empty()
                : Optional.of(entries.get(Math.max(0, entries.size() - 1 - fromEnd)));
    }

    /** Parses an IP address, ignoring any port and zone. Anything else gives empty, so DNS is never asked. */
    private static Optional<InetAddress> literal(String text) {
        Matcher ipv4 = IPV4_AND_PORT.matcher(text);
        Matcher ipv6 = IPV6_AND_PORT.matcher(text);
        try {
            if (ipv4.matches()) {
                return Optional.of(InetAddress.getByName(ipv4.group(1)));
            }
            return ipv6.matches() ? Optional.of(InetAddress.getByName("[" + ipv6.group(1) + "]")) : Optional.empty();
        } catch (UnknownHostException malformed) {
            return Optional.empty();
        }
    }
}
