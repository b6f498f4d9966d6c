package io.cryo.internal.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.HttpRoute;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.UUID;

/**
 * An HTTP route that serves one text file from memory. Browsers must revalidate their copy, so that they never run an
 * old script against an upgraded server.
 */
public final class StaticFile implements HttpRoute {
    private final String entityTag;
    private final Response whole;
    private final Response unchanged;

    public StaticFile(String mediaType, String text, Map<String, String> headers) {
        byte[] body = text.getBytes(UTF_8);
        entityTag = '"' + UUID.nameUUIDFromBytes(body).toString() + '"';
        whole = withHeaders(Response.of(200, mediaType + "; charset=utf-8", body), headers);
        unchanged = withHeaders(Response.empty(304), headers);
    }

    /** Reads a resource from the package of that class. */
    public static String read(Class<?> inPackageOf, String name) {
        try (InputStream resource = inPackageOf.getResourceAsStream(name)) {
            if (resource == null) {
                throw new IllegalStateException(
                        "The resource " + name + " is missing from " + inPackageOf.getPackage());
            }
            return new String(resource.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Response withHeaders(Response bare, Map<String, String> headers) {
        Response response = bare.withHeader("ETag", entityTag).withHeader("Cache-Control", "no-cache");
        for (Map.Entry<String, String> header : headers.entrySet()) {
            response = response.withHeader(header.getKey(), header.getValue());
        }
        return response;
    }

    @Override
    public void handle(Exchange exchange) {
        Request request = exchange.request();
        if (!request.method().equals("GET") && !request.method().equals("HEAD")) {
            exchange.respond(Response.empty(405).withHeader("Allow", "GET, HEAD"));
        } else {
            // This looks for a substring, because a compressing proxy prefixes the tag with W/ and a browser may send
            // several tags.
            boolean cached = request.header("If-None-Match").orElse("").contains(entityTag);
            exchange.respond(cached ? unchanged : whole);
        }
    }
}
