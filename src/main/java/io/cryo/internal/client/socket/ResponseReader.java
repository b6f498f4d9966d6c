package io.cryo.internal.client.socket;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the head of one HTTP response and, if it is a refusal, the start of its body. */
final class ResponseReader {
    private static final int MAX_HEAD_BYTES = 256 << 10;
    private static final int MAX_BODY_BYTES = 1024;
    private static final Pattern STATUS_LINE = Pattern.compile("HTTP/1\\.[01] ([1-5][0-9]{2})\\b");
    private static final Pattern FIRST_CHUNK = Pattern.compile("(\\p{XDigit}{1,7})[^\\n]*\\n");

    // These hold one character for each byte, as in ISO 8859-1.
    private final StringBuilder head = new StringBuilder();
    private final StringBuilder body = new StringBuilder();

    private int status;

    /** Reads up to the end of the head, skipping any interim response, and says whether the head is complete. */
    boolean readHead(ByteBuffer input) throws IOException {
        while (status == 0 && input.hasRemaining()) {
            head.append((char) (input.get() & 0xFF));
            int length = head.length();
            if (length > MAX_HEAD_BYTES || (length == 5 && head.indexOf("HTTP/") != 0)) {
                throw notHttp();
            }
            if (length > 5 && (head.indexOf("\n\r\n", length - 3) >= 0 || head.indexOf("\n\n", length - 2) >= 0)) {
                endHead();
            }
        }
        return status != 0;
    }

    private void endHead() throws IOException {
        Matcher line = STATUS_LINE.matcher(head);
        if (!line.lookingAt()) {
            throw notHttp();
        }
        int given = Integer.parseInt(line.group(1));
        if (given == 101 || given >= 200) {
            status = given;
        } else {
            head.setLength(0);
        }
    }

    private static IOException notHttp() {
        return new IOException("the answer is not HTTP; check the port, and whether it needs wss:");
    }

    /** The status code, or zero until the head is complete. */
    int status() {
        return status;
    }

    Optional<String> header(String name) {
        return head.toString()
                .lines()
                .filter(line -> line.regionMatches(true, 0, name + ":", 0, name.length() + 1))
                .map(line -> line.substring(name.length() + 1).strip())
                .findFirst();
    }

    /** Takes more of the body, and says whether that is all of it, or enough to quote. */
    boolean readBody(ByteBuffer input) {
        while (input.hasRemaining() && body.length() < MAX_BODY_BYTES) {
            body.append((char) (input.get() & 0xFF));
        }
        Matcher chunk = FIRST_CHUNK.matcher(body);
        long length = isChunked() && chunk.lookingAt()
                ? chunk.end() + Long.parseLong(chunk.group(1), 16)
                : header("Content-Length")
                        .filter(text -> text.matches("[0-9]{1,18}"))
                        .map(Long::parseLong)
                        .orElse(Long.MAX_VALUE);
        return body.length() >= Math.min(length, MAX_BODY_BYTES);
    }

    private boolean isChunked() {
        return header("Transfer-Encoding").isPresent();
    }

    /** What has come of the body, or of its first chunk. */
    String body() {
        Matcher chunk = FIRST_CHUNK.matcher(body);
        String bytes = isChunked() && chunk.lookingAt()
                ? body.substring(
                        chunk.end(), Math.min(body.length(), chunk.end() + Integer.parseInt(chunk.group(1), 16)))
                : body.toString();
        return new String(bytes.getBytes(ISO_8859_1), UTF_8);
    }
}
