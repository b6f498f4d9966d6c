package io.cryo.internal.bayeux;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.ConnectRequest;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.transport.Payload;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Supports the {@code callback-polling} transport, whose responses any web page can load as a script. */
final class Jsonp {
    private static final int MAX_CALLBACK_LENGTH = 200;
    private static final Pattern IDENTIFIER = Pattern.compile("[A-Za-z_$][A-Za-z0-9_$]*");
    private static final Pattern ORIGIN_OF_URL = Pattern.compile("[a-z]+://[^/?#]+");

    private Jsonp() {}

    /** Returns the name of the callback function, or empty unless it consists of identifiers joined by dots. */
    static Optional<String> callbackOf(ConnectRequest request) {
        return Optional.of(request.parameter("jsonp").orElse("jsonpcallback"))
                .filter(name -> name.length() <= MAX_CALLBACK_LENGTH)
                .filter(name -> Arrays.stream(name.split("\\.", -1)).allMatch(IDENTIFIER.asMatchPredicate()));
    }

    /**
     * Wraps the messages in a call. The leading comment and the attachment header keep a browser plug-in from running
     * the response as a file whose first bytes an attacker chose through the callback's name.
     */
    static Response response(String callback, Payload frame) {
        String json = frame.asText().replace("\u2028", "\\u2028").replace("\u2029", "\\u2029");
        byte[] script = ("/**/" + callback + "(" + json + ");").getBytes(UTF_8);
        return Response.of(200, "text/javascript; charset=utf-8", script)
                .withHeader("Content-Disposition", "attachment; filename=f.txt");
    }

    /**
     * Returns a request for the origin check. A script tag sends no {@code Origin}, so other headers stand in for it.
     */
    static ConnectRequest withOrigin(ConnectRequest request) {
        Optional<String> origin = request.header("Origin")
                .or(() -> request.header("Referer")
                        .map(ORIGIN_OF_URL::matcher)
                        .filter(Matcher::lookingAt)
                        .map(Matcher::group))
                .or(() -> request.header("Sec-Fetch-Site")
                        .filter(site -> site.endsWith("-site"))
                        .map(hidden -> "null"));
        Map<String, List<String>> headers = new HashMap<>();
        origin.ifPresent(page -> headers.put("Origin", List.of(page)));
        request.header("Host").ifPresent(host -> headers.put("Host", List.of(host)));
        return new Request("GET", request.path(), request.path(), null, headers, request.remoteAddress());
    }
}
