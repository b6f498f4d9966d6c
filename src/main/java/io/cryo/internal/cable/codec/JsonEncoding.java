package io.cryo.internal.cable.codec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.json.Json;
import io.cryo.internal.json.JsonObjectWriter;
import io.cryo.internal.transport.Payload;
import java.util.Optional;
import java.util.function.Function;

/** The default encoding: JSON in text frames. */
public final class JsonEncoding extends Encoding {
    public static final Encoding INSTANCE = new JsonEncoding();

    private JsonEncoding() {}

    static String headText(String identifier) {
        String whole = new JsonObjectWriter().add("identifier", identifier).toString();
        return whole.substring(0, whole.length() - 1) + ",";
    }

    static String tailText(Reply broadcast) {
        return broadcast.toJson().substring(1);
    }

    @Override
    public Optional<CableCommand> decode(Payload frame) {
        return Json.parse(frame.asText()).flatMap(CableCommand::of);
    }

    @Override
    public Optional<Payload> encode(Reply reply) {
        return Optional.of(Payload.text(reply.toJson()));
    }

    @Override
    public Function<Tail, byte[]> heads(String identifier) {
        byte[] head = headText(identifier).getBytes(UTF_8);
        return tail -> head;
    }

    @Override
    Optional<Tail> tail(Reply broadcast) {
        return Optional.of(new Tail(Payload.text(tailText(broadcast)), 0));
    }
}
