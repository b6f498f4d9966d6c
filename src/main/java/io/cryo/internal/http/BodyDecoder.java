package io.cryo.internal.http;

import static java.nio.charset.StandardCharsets.UTF_16;

import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.Utf8;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import java.util.Locale;
import java.util.zip.GZIPInputStream;
import java.util.zip.InflaterInputStream;

/** Turns a request's body into text, undoing any compression and leaving out a byte-order mark. */
public final class BodyDecoder {
    private static final String BYTE_ORDER_MARK = "\uFEFF";

    private BodyDecoder() {}

    /**
     * Whether the body is compressed. Unpacking can take far more work than the body's size suggests, so it must not
     * run on a transport's thread.
     */
    public static boolean isCompressed(Request request) {
        return !codingsOf(request).isEmpty();
    }

    /**
     * Reads UTF-8, or UTF-16 that starts with a byte-order mark, as Windows PowerShell writes its files.
     *
     * @param limit the most bytes that a compressed body may unpack to
     * @throws BadRequestException with 413 for a body that unpacks to too much, 415 for an unknown compression, and
     *     otherwise 400
     */
    public static String text(Request request, byte[] body, int limit) throws BadRequestException {
        byte[] bytes = isCompressed(request) ? unpack(codingsOf(request), body, limit) : body;
        try {
            if (startsWithUtf16Mark(bytes)) {
                return UTF_16.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
            }
        } catch (CharacterCodingException broken) {
            throw new BadRequestException("The body starts like UTF-16, but is not");
        }
        String text = Utf8.decode(Payload.utf8(bytes))
                .orElseThrow(() -> new BadRequestException(
                        bytes.length > 1 && bytes[0] == 0x1f && bytes[1] == (byte) 0x8b
                                ? "The body is compressed: send Content-Encoding: gzip with it"
                                : "The body is not UTF-8"));
        return text.startsWith(BYTE_ORDER_MARK) ? text.substring(1) : text;
    }

    private static boolean startsWithUtf16Mark(byte[] bytes) {
        int start = bytes.length < 2 ? 0 : (bytes[0] & 0xff) << 8 | (bytes[1] & 0xff);
        return start == 0xfeff || start == 0xfffe;
    }

    private static List<String> codingsOf(Request request) {
        return request.headerList("Content-Encoding").stream()
                .map(coding -> coding.toLowerCase(Locale.ROOT))
                .filter(coding -> !coding.equals("identity"))
                .toList();
    }

    private static byte[] unpack(List<String> codings, byte[] body, int limit) throws BadRequestException {
        String coding = String.join(",", codings);
        if (!List.of("gzip", "x-gzip", "deflate").contains(coding)) {
            throw new BadRequestException(415, "The Content-Encoding must be gzip or deflate, or be left out");
        }
        InputStream packed = new ByteArrayInputStream(body);
        try (InputStream unpacked =
                coding.equals("deflate") ? new InflaterInputStream(packed) : new GZIPInputStream(packed)) {
            byte[] bytes = unpacked.readNBytes(limit + 1);
            if (bytes.length > limit) {
                throw new BadRequestException(413, "The body may have at most " + limit + " bytes once it is unpacked");
            }
            return bytes;
        } catch (IOException broken) {
            throw new BadRequestException("The body is not valid " + coding + ", which its Content-Encoding names");
        }
    }
}
