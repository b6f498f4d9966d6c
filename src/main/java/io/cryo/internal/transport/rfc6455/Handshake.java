package io.cryo.internal.transport.rfc6455;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.http.Upgrade;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The server's half of the WebSocket opening handshake. */
public final class Handshake {
    public static final String KEY = "Sec-WebSocket-Key";
    public static final String VERSION = "Sec-WebSocket-Version";
    public static final String SPOKEN_VERSION = "13";

    static final String EXTENSIONS = "Sec-WebSocket-Extensions";

    private static final String ACCEPT_SUFFIX = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    private static final Pattern SIXTEEN_BYTES = Pattern.compile("[A-Za-z0-9+/]{22}==");

    private Handshake() {}

    /** The error response for an upgrade request that is malformed; empty if the request is valid. */
    public static Optional<Response> fault(Request request) {
        if (!request.headerList(VERSION).contains(SPOKEN_VERSION)) {
            return Optional.of(Response.text(426, "Only WebSocket version 13 is spoken here")
                    .withHeader(VERSION, SPOKEN_VERSION));
        }
        if (request.headerList("Connection").stream().noneMatch("upgrade"::equalsIgnoreCase)) {
            return Optional.of(
                    Response.text(400, "The header Connection must name Upgrade; a proxy may have dropped it"));
        }
        if (!SIXTEEN_BYTES.matcher(keyOf(request)).matches()) {
            return Optional.of(Response.text(400, "The header " + KEY + " must be 16 bytes in Base64"));
        }
        return Optional.empty();
    }

    /**
     * The 101 response for a request without a {@link #fault}.
     *
     * @param deflate the result of {@link Compression#negotiate}
     */
    public static Response accept(Request request, Upgrade.Accepted accepted, @Nullable PerMessageDeflate deflate) {
        Response response = Response.empty(101)
                .withHeader("Upgrade", "websocket")
                .withHeader("Connection", "Upgrade")
                .withHeader("Sec-WebSocket-Accept", proofOf(keyOf(request)));
        if (deflate != null) {
            response = response.withHeader(EXTENSIONS, deflate.answer());
        }
        String subprotocol = accepted.subprotocol();
        return subprotocol == null ? response : response.withHeader("Sec-WebSocket-Protocol", subprotocol);
    }

    public static String keyOf(Request request) {
        return request.header(KEY).orElse("").strip();
    }

    /** The value of {@code Sec-WebSocket-Accept} that answers this {@code Sec-WebSocket-Key}. */
    public static String proofOf(String key) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-1").digest((key + ACCEPT_SUFFIX).getBytes(US_ASCII));
            return Base64.getEncoder().encodeToString(digest);
        } catch (NoSuchAlgorithmException impossible) {
            throw new IllegalStateException(impossible);
        }
    }
}
