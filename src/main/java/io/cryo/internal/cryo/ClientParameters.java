package io.cryo.internal.cryo;

import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Cryo3Codec;
import io.cryo.internal.cryo.frame.FrameCodec;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.http.Request;
import java.math.BigInteger;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What an upgrade request says about its client.
 *
 * @param sid the session id in canonical form, so that equal ids are equal strings
 * @param clientId the random name that this project's clients give themselves; empty for any other client
 */
record ClientParameters(Protocol protocol, String sid, FrameCodec codec, boolean asksForCale, String clientId) {
    private static final String CAMP_SUBPROTOCOL = "camp";

    private static final Pattern UUID_SID = Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");
    private static final Pattern DECIMAL_SID = Pattern.compile("[0-9]{1,20}");
    private static final Pattern CLIENT_ID = Pattern.compile("[A-Za-z0-9_-]{1,64}");

    /** Empty if the request has no usable session id. */
    static Optional<ClientParameters> of(Request request) {
        boolean cale =
                request.parameter("cale").filter("true"::equalsIgnoreCase).isPresent();
        String clientId = request.parameter(Notices.CLIENT_PARAMETER)
                .filter(CLIENT_ID.asMatchPredicate())
                .orElse("");
        Optional<String> cryoSid = request.parameter("x-cryo-sid");
        Optional<String> campSid = request.parameterInAnyCase("x-camp-sid");
        boolean camp = campSid.isPresent() || request.subprotocols().contains(CAMP_SUBPROTOCOL);
        if (!camp && cryoSid.filter(UUID_SID.asMatchPredicate()).isPresent()) {
            UUID sid = UUID.fromString(cryoSid.get());
            return Optional.of(
                    new ClientParameters(Protocol.CRYO_2, sid.toString(), new Cryo2Codec(sid), cale, clientId));
        }
        // CAMP's Node.js client always sends x-cryo-sid. Its application adds x-camp-sid only to select the dialect, so
        // the first one is the real id.
        return cryoSid.flatMap(ClientParameters::unsigned)
                .or(() -> campSid.flatMap(ClientParameters::unsigned))
                .map(sid -> new ClientParameters(
                        camp ? Protocol.CAMP : Protocol.CRYO_3,
                        Long.toUnsignedString(sid),
                        new Cryo3Codec(sid, camp),
                        cale,
                        clientId));
    }

    /**
     * The subprotocol to name in the answer, or null. A browser that offers any subprotocol, as it does to send its
     * token, needs the server to name one.
     */
    static @Nullable String subprotocolFor(Request request) {
        return Stream.of(CAMP_SUBPROTOCOL, "cryo")
                .filter(request.subprotocols()::contains)
                .findFirst()
                .orElse(null);
    }

    private static Optional<Long> unsigned(String text) {
        return Optional.of(text)
                .filter(DECIMAL_SID.asMatchPredicate())
                .map(BigInteger::new)
                .filter(number -> number.bitLength() <= Long.SIZE)
                .map(BigInteger::longValue);
    }

    boolean isCryo2() {
        return protocol == Protocol.CRYO_2;
    }
}
