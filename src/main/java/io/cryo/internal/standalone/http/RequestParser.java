package io.cryo.internal.standalone.http;

import io.cryo.internal.http.BadRequestException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Parses one HTTP request as RFC 9112 says, from bytes that arrive in pieces of any size. For one thread at a time. */
final class RequestParser {
    /** Bounds the head, and separately the trailers and each chunk's size line. */
    static final int MAX_HEAD_BYTES = 32 << 10;

    private static final Pattern CHUNK_SIZE = Pattern.compile("0*(\\p{XDigit}{1,15})");
    private static final Pattern CHUNK_EXTENSION = Pattern.compile("[ \\t]*+;[ \\t]*+" + RequestHead.TOKEN
            + "(?:[ \\t]*+=[ \\t]*+(?:" + RequestHead.TOKEN
            + "|\"(?:[\\t !#-\\[\\]-~\\x80-\\xFF]++|\\\\[\\t -~\\x80-\\xFF])*+\"))?");

    /** Receives the parts of the request, in order. */
    interface Handler {
        /**
         * The head is whole.
         *
         * @param isStrict false if lines ended in a bare LF, after which no further request should be read
         */
        void onHead(RequestHead head, boolean isStrict);

        /** The buffer is valid only during the call. Not called for a request without a body. */
        void onBody(ByteBuffer part, boolean isLast);
    }

    private enum State {
        HEAD,
        BODY,
        CHUNK_SIZE,
        CHUNK_DATA,
        CHUNK_END,
        TRAILERS,
        DONE
    }

    private final Handler handler;
    private State state = State.HEAD;

    /** The unfinished line, behind the earlier lines of the head or the trailers. One character for each byte. */
    private StringBuilder text = new StringBuilder(0);

    private int lineStart;
    private boolean sawCrLf;
    private boolean sawBareLf;

    /** The bytes still to come of the body, or of the current chunk. */
    private long unread;

    RequestParser(Handler handler) {
        this.handler = handler;
    }

    /** Moves past the empty lines that some clients send between requests, and says whether anything follows. */
    static boolean skipEmptyLines(ByteBuffer input) {
        while (input.hasRemaining() && (input.get(input.position()) == '\r' || input.get(input.position()) == '\n')) {
            input.get();
        }
        return input.hasRemaining();
    }

    boolean isDone() {
        return state == State.DONE;
    }

    /** Takes bytes up to the end of the request or of the input. */
    void parse(ByteBuffer input) throws BadRequestException {
        while (input.hasRemaining() && state != State.DONE) {
            if (state == State.BODY || state == State.CHUNK_DATA) {
                readData(input);
            } else {
                String line = readLine(input);
                if (line != null) {
                    onLine(line);
                }
            }
        }
    }

    private void readData(ByteBuffer input) {
        int count = (int) Math.min(unread, input.remaining());
        ByteBuffer part = input.slice(input.position(), count);
        input.position(input.position() + count);
        unread -= count;
        if (unread == 0) {
            state = state == State.BODY ? State.DONE : State.CHUNK_END;
        }
        handler.onBody(part, state == State.DONE);
    }

    /** The next line without its end; null if that has not come yet. */
    private @Nullable String readLine(ByteBuffer input) throws BadRequestException {
        while (input.hasRemaining()) {
            char next = (char) (input.get() & 0xFF);
            boolean afterCr = text.length() > lineStart && text.charAt(text.length() - 1) == '\r';
            if (text.length() >= MAX_HEAD_BYTES) {
                throw tooLong();
            }
            if (afterCr && next != '\n') {
                throw new BadRequestException("A CR must be followed by an LF");
            }
            if (state == State.HEAD && text.isEmpty() && next < ' ') {
                throw new BadRequestException("This is not an HTTP request; if it is TLS, this port has none");
            }
            text.append(next);
            if (next == '\n') {
                String line = text.substring(lineStart, text.length() - (afterCr ? 2 : 1));
                lineStart = text.length();
                checkLineEnd(afterCr, line.isEmpty());
                return line;
            }
        }
        return null;
    }

    /**
     * Checks a line's ending. A head typed into a shell may end all its lines, or only the empty one, in a bare LF. Any
     * other mixture is refused, because it could hide a header from a proxy.
     */
    private void checkLineEnd(boolean isCrLf, boolean isEmpty) throws BadRequestException {
        sawCrLf |= isCrLf;
        sawBareLf |= !isCrLf;
        if (state == State.HEAD ? sawCrLf && sawBareLf && !isEmpty : !isCrLf) {
            throw new BadRequestException("Every line must end in CR LF");
        }
    }

    private BadRequestException tooLong() {
        if (state != State.HEAD) {
            return new BadRequestException("A chunk's size line, or the trailers, are longer than 32 KiB");
        }
        return lineStart == 0
                ? new BadRequestException(414, "The request line is longer than 32 KiB")
                : new BadRequestException("The request's line and headers are longer than 32 KiB");
    }

    private void onLine(String line) throws BadRequestException {
        switch (state) {
            case HEAD -> onHeadLine(line);
            case CHUNK_SIZE -> {
                unread = chunkSize(line);
                enter(unread == 0 ? State.TRAILERS : State.CHUNK_DATA);
            }
            case CHUNK_END -> {
                if (!line.isEmpty()) {
                    throw new BadRequestException("A chunk is longer than its size");
                }
                enter(State.CHUNK_SIZE);
            }
            default -> onTrailerLine(line);
        }
    }

    private void onHeadLine(String line) throws BadRequestException {
        if (!line.isEmpty()) {
            // Check the request line at once, because a client of another protocol may never send an empty line.
            if (text.indexOf("\n") == lineStart - 1) {
                RequestHead.requestLine(line);
            }
            return;
        }
        List<String> lines =
                text.toString().lines().filter(each -> !each.isEmpty()).toList();
        RequestHead head = RequestHead.parse(lines);
        unread = head.bodyLength();
        enter(unread == RequestHead.CHUNKED ? State.CHUNK_SIZE : unread == 0 ? State.DONE : State.BODY);
        handler.onHead(head, !sawBareLf);
    }

    /** Trailers are checked and dropped: they must not be taken for headers. */
    private void onTrailerLine(String line) throws BadRequestException {
        if (line.isEmpty()) {
            enter(State.DONE);
            handler.onBody(ByteBuffer.allocate(0), true);
        } else {
            RequestHead.checkField(line);
        }
    }

    private static long chunkSize(String line) throws BadRequestException {
        Matcher size = CHUNK_SIZE.matcher(line);
        Matcher extension = CHUNK_EXTENSION.matcher(line);
        int end = size.lookingAt() ? size.end() : -1;
        while (end >= 0 && end < line.length()) {
            end = extension.region(end, line.length()).lookingAt() ? extension.end() : -1;
        }
        if (end < 0) {
            throw new BadRequestException("A chunk must start with its size in hex, and perhaps ;name=value");
        }
        return Long.parseLong(size.group(1), 16);
    }

    private void enter(State next) {
        state = next;
        text = new StringBuilder(0);
        lineStart = 0;
    }
}
