package io.cryo.internal.standalone.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.cryo.internal.http.Response;
import java.nio.ByteBuffer;
import org.glassfish.grizzly.http.util.FastHttpDateFormat;
import org.glassfish.grizzly.http.util.HttpStatus;

/**
 * Encodes the status line and headers of a response. Grizzly's encoder is not used, because it is tied to one thread.
 */
final class ResponseHead {
    private ResponseHead() {}

    static ByteBuffer of(Response response) {
        String phrase = new String(HttpStatus.getHttpStatus(response.status()).getReasonPhraseBytes(), ISO_8859_1);
        StringBuilder head = new StringBuilder("HTTP/1.1 " + response.status() + " " + phrase + "\r\n");
        head.append("Date: ").append(FastHttpDateFormat.getCurrentDate()).append("\r\n");
        response.headers()
                .forEach((name, value) ->
                        head.append(name).append(": ").append(value).append("\r\n"));
        return ascii(head.append("\r\n").toString());
    }

    static ByteBuffer ascii(String text) {
        return ByteBuffer.wrap(text.getBytes(ISO_8859_1));
    }
}
