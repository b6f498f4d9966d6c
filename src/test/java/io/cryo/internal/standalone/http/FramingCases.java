package io.cryo.internal.standalone.http;

import jakarta.ws.rs.POST;
import java.util.stream.Stream;

/** Requests whose framing RFC 9112 rules on, each under the number of its section. */
final class FramingCases {
    /** A request that must not be served if it was sent as, or behind, a body that could not be framed. */
    static final String SMUGGLED = "GET /smuggled HTTP/1.1\r\nHost: a\r\n\r\n";

    private static final String POST = "POST /echo HTTP/1.1\r\nHost: a\r\n";
    private static final String CHUNKED = POST + "Transfer-Encoding: chunked\r\n\r\n";
    private static final String CHUNKS = "2\r\nhi\r\n0\r\n\r\n";

    /** A request and the status of its answer. A valid one has the body {@code hi}. */
    record Case(String name, int status, String request) {
        @Override
        public String toString() {
            return name;
        }
    }

    private FramingCases() {}

    private static Case served(String name, String request) {
        return new Case(name, 200, request);
    }

    static Stream<Case> valid() {
        String length = "Content-Length: 2\r\n\r\nhi";
        return Stream.of(
                served("2.2 empty lines first", "\r\n\r\n" + POST + length),
                served("2.2 only bare LFs", "POST /echo HTTP/1.1\nHost: a\nContent-Length: 2\n\nhi"),
                served("2.3 HTTP/1.0 without a host", "POST /echo HTTP/1.0\r\n" + length),
                served("3.2 a Swarm name", "POST /echo HTTP/1.1\r\nHost: stack_cryo.1.9x:8080\r\n" + length),
                served("3.2 an IPv6 host", "POST /echo HTTP/1.1\r\nHost: [fd00::1]:8080\r\n" + length),
                served("3.2.2 the absolute form", "POST http://b:80/echo?q HTTP/1.1\r\nHost: a\r\n" + length),
                served("5 many headers", POST + "X-Small: 1\r\n".repeat(500) + length),
                served("5 an empty value and one in Latin-1", POST + "X-A:\r\nX-B: \u00e9\u0085\r\n" + length),
                served("5.1 space around a value", POST + "X:\t1\t\r\ncontent-length:  002 \r\n\r\nhi"),
                served("7 a coding in capitals", POST + "Transfer-Encoding: CHUNKED\r\n\r\n" + CHUNKS),
                served("7.1 leading zeros", CHUNKED + "00000000000000000001\r\nh\r\n1\r\ni\r\n000\r\n\r\n"),
                served("7.1.1 extensions", CHUNKED + "2;a;b=c ; d = \"e;\\\"f\"\r\nhi\r\n0;last\r\n\r\n"),
                served("7.1.2 trailers", CHUNKED + "2\r\nhi\r\n0\r\nX-Sum: 1\r\nContent-Length: 9\r\n\r\n"));
    }

    private static Case line(String name, int status, String line) {
        return new Case(name, status, line + "\r\nHost: a\r\n\r\n");
    }

    private static Case fields(String name, String fields) {
        return new Case(name, 400, POST + fields + "\r\n\r\n");
    }

    private static Case coding(String name, int status, String codings) {
        return new Case(name, status, POST + "Transfer-Encoding: " + codings + "\r\n\r\n" + CHUNKS);
    }

    private static Case chunks(String name, String chunks) {
        return new Case(name, 400, CHUNKED + chunks);
    }

    /** Each is followed by {@link #SMUGGLED}. */
    static Stream<Case> invalid() {
        int length = SMUGGLED.length();
        return Stream.of(
                fields("2.2 a bare CR", "X: a\rContent-Length: " + length),
                fields("2.2 one bare LF", "X: a\nContent-Length: " + length),
                line("2.2 space before the first header", 400, "GET /echo HTTP/1.1\r\n Content-Length: " + length),
                line("2.3 a version in lower case", 400, "GET /echo http/1.1"),
                line("2.3 another major version", 505, "GET /echo HTTP/2.0"),
                line("3 no version", 400, "GET /echo"),
                line("3 two spaces", 400, "GET  /echo HTTP/1.1"),
                line("3 a tab", 400, "GET\t/echo HTTP/1.1"),
                line("3 a long target", 414, "GET /" + "a".repeat(40_000) + " HTTP/1.1"),
                line("3.1 a method that is no token", 400, "G@T /echo HTTP/1.1"),
                line("3.2 a space in the target", 400, "GET /e cho HTTP/1.1"),
                line("3.2 a relative target", 400, "GET echo HTTP/1.1"),
                line("3.2.4 an asterisk without OPTIONS", 400, "GET * HTTP/1.1"),
                new Case("3.2 no host", 400, "GET /echo HTTP/1.1\r\n\r\n"),
                fields("3.2 two hosts", "Host: b"),
                new Case("3.2 a malformed host", 400, "GET /echo HTTP/1.1\r\nHost: a b/c\r\n\r\n"),
                fields("5 no colon", "Content-Length " + length),
                fields("5 no name", ": " + length),
                fields("5 a NUL", "X: a\0b"),
                fields("5 headers beyond the limit", "X: " + "a".repeat(40_000)),
                fields("5.1 a space before the colon", "Content-Length : " + length),
                fields("5.1 a tab before the colon", "Transfer-Encoding\t: chunked"),
                fields("5.2 a folded line", "Content-Length:\r\n " + length),
                coding("6.1 an unknown coding", 501, "gzip, chunked"),
                coding("6.1 the same on two lines", 501, "gzip\r\nTransfer-Encoding: chunked"),
                coding("6.1 chunked twice", 400, "chunked, chunked"),
                coding("6.1 a length as well", 400, "chunked\r\nContent-Length: 4"),
                new Case("6.1 chunks in HTTP/1.0", 400, CHUNKED.replace("1.1", "1.0") + CHUNKS),
                coding("6.3 chunked not last", 400, "chunked, identity"),
                coding("6.3 nearly chunked", 400, "xchunked"),
                coding("6.3 chunked behind a control character", 400, "\u000bchunked"),
                coding("6.3 no coding", 400, ""),
                fields("6.3 two lengths", "Content-Length: 0\r\nContent-Length: " + length),
                fields("6.3 a list of lengths", "Content-Length: 0, " + length),
                fields("6.3 a signed length", "Content-Length: +" + length),
                fields("6.3 a negative length", "Content-Length: -1"),
                fields("6.3 a length in hex", "Content-Length: 0x24"),
                fields("6.3 an empty length", "Content-Length:"),
                fields("6.3 a length that overflows", "Content-Length: 18446744073709551616"),
                chunks("7.1 a size that overflows", "10000000000000002\r\nhi\r\n0\r\n\r\n"),
                chunks("7.1 a size with a prefix", "0x2\r\nhi\r\n0\r\n\r\n"),
                chunks("7.1 a negative size", "-2\r\nhi\r\n0\r\n\r\n"),
                chunks("7.1 no size", "\r\n\r\n"),
                chunks("7.1 a bare LF after a size", "2\nhi\r\n0\r\n\r\n"),
                chunks("7.1 a bare LF after data", "2\r\nhi\n0\r\n\r\n"),
                chunks("7.1 more data than the size", "1\r\nhi\r\n0\r\n\r\n"),
                chunks("7.1.1 a bare LF in an extension", "2;a\nxx\r\nhi\r\n0\r\n\r\n"),
                chunks("7.1.1 an open quote", "2;a=\"\r\nhi\r\n0\r\n\r\n"),
                chunks("7.1.2 a request line as a trailer", "2\r\nhi\r\n0\r\n"));
    }
}
