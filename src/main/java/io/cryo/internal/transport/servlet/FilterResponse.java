package io.cryo.internal.transport.servlet;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The response that the application's filters see. A filter that answers the request writes through it as usual. Once
 * the request has got through, the status and the body are reserved for Cryo, and what a filter still writes, such as
 * the end of an empty compressed body, is discarded. Other headers always reach the client.
 */
final class FilterResponse extends HttpServletResponseWrapper {
    private static final Pattern BODY_HEADERS =
            Pattern.compile("(?i)content-(encoding|length|type)|transfer-encoding|etag");

    /** The headers that describe a body, such as Content-Encoding. They are applied only if a filter writes a body. */
    private final Map<String, String> heldBack = new HashMap<>();

    private volatile boolean reserved;
    private boolean hasBody;
    private @Nullable PrintWriter writer;

    FilterResponse(HttpServletResponse response) {
        super(response);
    }

    void reserve() {
        reserved = true;
    }

    boolean isReserved() {
        return reserved;
    }

    /** Says whether a filter may still write the body, and if so applies the headers that were held back. */
    private boolean beginBody() {
        if (!reserved) {
            heldBack.forEach(super::setHeader);
            heldBack.clear();
            hasBody = true;
        }
        return !reserved;
    }

    /**
     * Flushes an answer that a filter has written. GlassFish loses unflushed output when an asynchronous request is
     * completed at once.
     */
    void commitOwnAnswer() throws IOException {
        if (hasBody && !reserved) {
            super.flushBuffer();
        }
    }

    private boolean holdsBack(String name, @Nullable String value) {
        boolean describesBody = BODY_HEADERS.matcher(name).matches();
        if (describesBody && value != null) {
            heldBack.put(name, value);
        }
        return describesBody;
    }

    @Override
    public void setHeader(String name, @Nullable String value) {
        if (!holdsBack(name, value)) {
            super.setHeader(name, value);
        }
    }

    @Override
    public void addHeader(String name, @Nullable String value) {
        if (!holdsBack(name, value)) {
            super.addHeader(name, value);
        }
    }

    @Override
    public void setIntHeader(String name, int value) {
        setHeader(name, Integer.toString(value));
    }

    @Override
    public void setContentLength(int length) {
        setContentLengthLong(length);
    }

    @Override
    public void setContentLengthLong(long length) {
        setHeader("Content-Length", Long.toString(length));
    }

    @Override
    public void setStatus(int status) {
        // An error or a redirect counts even if the filter sets it after the rest of the chain has run.
        reserved &= status < SC_MULTIPLE_CHOICES;
        if (!reserved) {
            super.setStatus(status);
        }
    }

    @Override
    public void sendError(int status) throws IOException {
        reserved = false;
        super.sendError(status);
    }

    @Override
    public void sendError(int status, String message) throws IOException {
        reserved = false;
        super.sendError(status, message);
    }

    @Override
    public void sendRedirect(String location) throws IOException {
        reserved = false;
        super.sendRedirect(location);
    }

    @Override
    public void flushBuffer() throws IOException {
        if (beginBody()) {
            super.flushBuffer();
        }
    }

    @Override
    public ServletOutputStream getOutputStream() {
        return new Body();
    }

    @Override
    public PrintWriter getWriter() {
        if (writer == null) {
            writer = new PrintWriter(new Text());
        }
        return writer;
    }

    /** Asks the container for its stream only when there is something to write. */
    private final class Body extends ServletOutputStream {
        private OutputStream target() throws IOException {
            return beginBody() ? getResponse().getOutputStream() : OutputStream.nullOutputStream();
        }

        @Override
        public void write(int value) throws IOException {
            target().write(value);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            target().write(bytes, offset, length);
        }

        @Override
        public void flush() throws IOException {
            target().flush();
        }

        @Override
        public boolean isReady() {
            return true;
        }

        @Override
        public void setWriteListener(WriteListener listener) {
            throw new IllegalStateException("A filter cannot answer one of Cryo's requests without blocking");
        }
    }

    /** Asks the container for its writer only when there is something to write. */
    private final class Text extends Writer {
        @Override
        public void write(char[] text, int offset, int length) throws IOException {
            if (beginBody()) {
                getResponse().getWriter().write(text, offset, length);
            }
        }

        @Override
        public void flush() throws IOException {
            flushBuffer();
        }

        @Override
        public void close() throws IOException {
            flushBuffer();
        }
    }
}
