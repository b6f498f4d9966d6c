package io.cryo.internal.bayeux;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.http.Exchange;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Response;
import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.support.FakeLink;
import jakarta.json.JsonObject;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;

/** An HTTP request in memory, which fails a test that answers it twice. */
final class FakeExchange implements Exchange {
    private final Request request;
    private final byte[] body;
    private Response response;
    private FakeLink stream;
    private Runnable onAbandoned = () -> {};
    private WriteCallback unfinishedWrite;
    private boolean delaysWrite;
    private boolean dead;

    /** A null body never arrives. */
    FakeExchange(Request request, byte[] body) {
        this.request = request;
        this.body = body;
    }

    @Override
    public Request request() {
        return request;
    }

    @Override
    public CompletionStage<Optional<byte[]>> readBody(int limit) {
        if (body == null) {
            return new CompletableFuture<>();
        }
        return CompletableFuture.completedFuture(Optional.of(body).filter(bytes -> bytes.length <= limit));
    }

    @Override
    public void respond(Response answer, WriteCallback callback) {
        record(answer);
        if (delaysWrite) {
            unfinishedWrite = callback;
        } else {
            callback.done(!dead);
        }
    }

    @Override
    public void stream(Response start, Function<Link, LinkListener> opener) {
        record(start);
        stream = new FakeLink();
        stream.listen(opener.apply(stream));
    }

    private void record(Response answer) {
        if (response != null) {
            throw new AssertionError("Answered twice");
        }
        response = answer;
    }

    @Override
    public void onAbandoned(Runnable action) {
        onAbandoned = action;
    }

    /** The client goes away, which the server learns only when it writes. */
    void dieUnnoticed() {
        dead = true;
    }

    void abandon() {
        dead = true;
        onAbandoned.run();
    }

    /** The server will not hear how the response's write ended until {@link #finishWrite()}. */
    void delayWrite() {
        delaysWrite = true;
    }

    void finishWrite() {
        unfinishedWrite.done(true);
    }

    boolean isHeld() {
        return response == null;
    }

    int status() {
        return response.status();
    }

    String header(String name) {
        return response.headers().get(name);
    }

    String text() {
        return new String(response.body(), UTF_8);
    }

    FakeLink link() {
        return stream;
    }

    List<JsonObject> messages() {
        return Json.parse(text()).orElseThrow().asJsonArray().getValuesAs(JsonObject.class);
    }

    JsonObject reply() {
        return messages().get(0);
    }

    /** The data of each delivery, as text. */
    List<String> deliveries() {
        return BayeuxNode.dataOf(messages());
    }
}
