package io.cryo.internal.transport.rfc6455;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * A client's offer of permessage-deflate, from its {@code Sec-WebSocket-Extensions} header (RFC 7692, section 7.1).
 *
 * @param serverWindowBits the client's {@code server_max_window_bits}, which is the only parameter that changes what
 *     the server does
 */
record DeflateOffer(OptionalInt serverWindowBits) {
    private static final String NAME = "permessage-deflate";
    private static final String SERVER_WINDOW = "server_max_window_bits";
    private static final Pattern WINDOW_BITS = Pattern.compile("[89]|1[0-5]");
    private static final Pattern QUOTED = Pattern.compile("\"([^\"]*)\"");

    /** The header lists the offers in the client's order of preference. The RFC has a server skip an invalid one. */
    static Optional<DeflateOffer> firstValid(String header) {
        // Any value may be quoted. Only window sizes matter here, and other text could hide a comma or a semicolon.
        String unquoted = QUOTED.matcher(header).replaceAll(quoted -> isWindowBits(quoted.group(1)) ? "$1" : "?");
        return Arrays.stream(unquoted.toLowerCase(Locale.ROOT).split(",", -1))
                .flatMap(offer -> parse(offer).stream())
                .findFirst();
    }

    private static Optional<DeflateOffer> parse(String offer) {
        String[] parts = offer.split(";", -1);
        if (!parts[0].strip().equals(NAME)) {
            return Optional.empty();
        }
        Set<String> seen = new HashSet<>();
        OptionalInt serverWindowBits = OptionalInt.empty();
        for (int i = 1; i < parts.length; i++) {
            String[] parameter = parts[i].split("=", 2);
            String name = parameter[0].strip();
            boolean hasValue = parameter.length == 2;
            boolean hasWindowBits = hasValue && isWindowBits(parameter[1].strip());
            boolean isValid = switch (name) {
                case "server_no_context_takeover", "client_no_context_takeover" -> !hasValue;
                case "client_max_window_bits" -> !hasValue || hasWindowBits;
                case SERVER_WINDOW -> hasWindowBits;
                default -> false;
            };
            if (!isValid || !seen.add(name)) {
                return Optional.empty();
            }
            if (name.equals(SERVER_WINDOW)) {
                serverWindowBits = OptionalInt.of(Integer.parseInt(parameter[1].strip()));
            }
        }
        return Optional.of(new DeflateOffer(serverWindowBits));
    }

    private static boolean isWindowBits(String value) {
        return WINDOW_BITS.matcher(value).matches();
    }

    /**
     * The header value that accepts this offer. It rules out context takeover in both directions, as a server always
     * may, so that every message is compressed on its own.
     */
    String answer() {
        return NAME + "; server_no_context_takeover; client_no_context_takeover"
                + (serverWindowBits.isPresent() ? "; " + SERVER_WINDOW + "=" + serverWindowBits.getAsInt() : "");
    }

    /**
     * Whether the client can inflate so many bytes once the server has compressed them. The JDK always compresses with
     * the largest window, of 15 bits. Data that is no longer than a smaller window cannot refer back beyond it, so a
     * client that has asked for a smaller window gets only such data compressed.
     */
    boolean fitsClientWindow(int size) {
        int bits = serverWindowBits.orElse(15);
        return bits == 15 || size <= 1 << bits;
    }
}
