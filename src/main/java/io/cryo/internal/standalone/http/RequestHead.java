package io.cryo.internal.standalone.http;

import io.cryo.internal.http.BadRequestException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A request's line and header fields, checked against RFC 9112. Grizzly's own parser is not used, because it guesses
 * where a body ends, and a proxy in front may guess otherwise.
 *
 * @param headers by name, in any letter case
 * @param bodyLength in bytes, or {@link #CHUNKED}
 */
record RequestHead(
        String method,
        String path,
        @Nullable String query,
        boolean isHttp11,
        Map<String, List<String>> headers,
        long bodyLength) {
    static final long CHUNKED = -1;
    static final String TOKEN = "[!#$%&'*+.^_`|~0-9A-Za-z-]++";

    private static final Pattern REQUEST_LINE =
            Pattern.compile("(" + TOKEN + ") ([^\\x00-\\x20\\x7F]++) HTTP/([0-9])\\.([0-9])");
    private static final Pattern FIELD_NAME = Pattern.compile(TOKEN);
    private static final Pattern ABSOLUTE_FORM = Pattern.compile("(?is)https?://([^/?]++)(.*)");
    private static final Pattern HOST = Pattern.compile("(\\[[\\w:.%~-]++]|[\\w.~%!$&'()*+;=-]*+)(:[0-9]*+)?");
    private static final Pattern LENGTH = Pattern.compile("[0-9]{1,18}");

    /** Parses the lines of a head, without their ends. */
    static RequestHead parse(List<String> lines) throws BadRequestException {
        Matcher line = requestLine(lines.get(0));
        boolean isHttp11 = !line.group(4).equals("0");
        Map<String, List<String>> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        for (String field : lines.subList(1, lines.size())) {
            int colon = checkField(field);
            headers.computeIfAbsent(field.substring(0, colon), name -> new ArrayList<>(1))
                    .add(field.substring(colon + 1).trim());
        }
        checkHost(headers.getOrDefault("Host", isHttp11 ? List.of() : List.of("")));
        String target = originForm(line.group(1), line.group(2), headers);
        int mark = target.indexOf('?');
        return new RequestHead(
                line.group(1),
                mark < 0 ? target : target.substring(0, mark),
                mark < 0 ? null : target.substring(mark + 1),
                isHttp11,
                headers,
                bodyLength(headers, isHttp11));
    }

    /** Checks a request line, and returns its method, target, major and minor version as groups. */
    static Matcher requestLine(String text) throws BadRequestException {
        Matcher line = REQUEST_LINE.matcher(text);
        if (!line.matches()) {
            throw new BadRequestException(
                    "The request line must be a method, a target and a version, with one space between them");
        }
        if (!line.group(3).equals("1")) {
            throw new BadRequestException(505, "Only HTTP/1.0 and HTTP/1.1 are spoken here");
        }
        return line;
    }

    /** Checks a header or trailer line, and returns the index of its colon. */
    static int checkField(String field) throws BadRequestException {
        if (field.startsWith(" ") || field.startsWith("\t")) {
            throw new BadRequestException("A header line must not start with a space; send each header on one line");
        }
        int colon = field.indexOf(':');
        if (colon < 0 || !FIELD_NAME.matcher(field).region(0, colon).matches()) {
            throw new BadRequestException("A header's name must be one word, followed at once by a colon");
        }
        if (field.chars().anyMatch(c -> (c < ' ' && c != '\t') || c == 0x7F)) {
            throw new BadRequestException("A header's value must not hold a control character");
        }
        return colon;
    }

    private static void checkHost(List<String> hosts) throws BadRequestException {
        if (hosts.size() != 1 || !HOST.matcher(hosts.get(0)).matches()) {
            throw new BadRequestException("A request must have one Host header, with a host and perhaps a port");
        }
    }

    /** The path and query. A target that names a host overrides the Host header. */
    private static String originForm(String method, String target, Map<String, List<String>> headers)
            throws BadRequestException {
        if (method.equals("CONNECT")) {
            throw new BadRequestException(501, "This server is not a proxy");
        }
        if (target.startsWith("/") || (target.equals("*") && method.equals("OPTIONS"))) {
            return target;
        }
        Matcher absolute = ABSOLUTE_FORM.matcher(target);
        if (!absolute.matches() || !HOST.matcher(absolute.group(1)).matches()) {
            throw new BadRequestException("The request's target must be a path, or an http or https URL");
        }
        headers.put("Host", List.of(absolute.group(1)));
        return absolute.group(2).startsWith("/") ? absolute.group(2) : "/" + absolute.group(2);
    }

    private static long bodyLength(Map<String, List<String>> headers, boolean isHttp11) throws BadRequestException {
        List<String> lengths = headers.get("Content-Length");
        List<String> encodings = headers.get("Transfer-Encoding");
        if (encodings != null) {
            if (lengths != null || !isHttp11) {
                throw new BadRequestException("Transfer-Encoding needs HTTP/1.1, and rules Content-Length out");
            }
            checkChunked(String.join(",", encodings));
            return CHUNKED;
        }
        if (lengths == null) {
            return 0;
        }
        if (lengths.size() > 1 || !LENGTH.matcher(lengths.get(0)).matches()) {
            throw new BadRequestException("Content-Length must be given once, as a number");
        }
        return Long.parseLong(lengths.get(0));
    }

    private static void checkChunked(String encodings) throws BadRequestException {
        List<String> codings = List.of(encodings.split(",", -1));
        boolean endsChunked = isChunked(codings.get(codings.size() - 1));
        if (!endsChunked
                || codings.stream().filter(RequestHead::isChunked).count() > 1
                || codings.stream().anyMatch(String::isBlank)) {
            throw new BadRequestException("Transfer-Encoding must end in chunked, and name it once");
        }
        if (codings.size() > 1) {
            throw new BadRequestException(501, "The only Transfer-Encoding here is chunked");
        }
    }

    private static boolean isChunked(String coding) {
        return coding.trim().equalsIgnoreCase("chunked");
    }
}
