package io.cryo.internal.session;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.StreamSender;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The sending half of a {@link Session}: the application's {@code send} methods, and a message's way through the
 * extensions into the outbox.
 */
abstract class AbstractSession implements CryoSession {
    abstract Outbox outbox();

    abstract SessionContext context();

    /** How to send messages outside any channel; empty if the session's protocol has none. */
    public abstract Optional<PlainMessaging> plainMessaging();

    /** Runs application code on this thread with the request and session scopes active, and as the logged-in user. */
    public abstract void runInScope(Runnable task);

    /**
     * Sends an application's message outside any channel. The message passes the extensions, which are application
     * code, so call this from a worker or an application's thread. A protocol's own frames go straight to the outbox.
     */
    public final void send(
            QueuePolicy policy, Payload payload, @Nullable Object dedupeKey, @Nullable SendCallback callback) {
        send(policy, payload, true, dedupeKey, callback);
    }

    /**
     * Sends a reply or notification of the server itself. It is not escaped, since the client is meant to act on it.
     */
    public final void sendOwn(QueuePolicy policy, Payload payload, @Nullable SendCallback callback) {
        send(policy, payload, false, null, callback);
    }

    private void send(
            QueuePolicy policy,
            Payload payload,
            boolean escape,
            @Nullable Object dedupeKey,
            @Nullable SendCallback callback) {
        PlainMessaging plain = plainMessaging().orElse(null);
        if (plain == null) {
            if (callback != null) {
                callback.ended(Delivery.FILTERED);
            }
            return;
        }
        Payload passed = context().extensions().beforeSend(this, payload, callback);
        if (passed != null) {
            OutgoingMessage message = plain.message(policy, escape ? plain.escape(passed) : passed);
            outbox().send(message.withDedupeKey(dedupeKey).withCallback(callback));
        }
    }

    @Override
    public final CompletionStage<Delivery> sendText(String text) {
        return sendData(Payload.text(text), null);
    }

    @Override
    public final CompletionStage<Delivery> sendText(String text, String dedupeKey) {
        return sendData(Payload.text(text), Objects.requireNonNull(dedupeKey));
    }

    @Override
    public final CompletionStage<Delivery> sendBinary(byte[] data) {
        return sendData(Payload.binary(data.clone()), null);
    }

    @Override
    public final CompletionStage<Delivery> sendBinary(byte[] data, String dedupeKey) {
        return sendData(Payload.binary(data.clone()), Objects.requireNonNull(dedupeKey));
    }

    private CompletionStage<Delivery> sendData(Payload payload, @Nullable String dedupeKey) {
        context().settings().requireLegalSize(payload);
        return staged(callback -> send(QueuePolicy.DATA, payload, dedupeKey, callback));
    }

    @Override
    public final CompletionStage<Delivery> sendError(String message) {
        context().registry().requireUnreservedError(message);
        context().settings().requireLegalSize(Payload.text(message));
        return staged(callback -> plainMessaging()
                .ifPresentOrElse(
                        plain -> outbox().send(plain.error(QueuePolicy.RELIABLE, message)
                                .withCallback(callback)),
                        () -> callback.ended(Delivery.FILTERED)));
    }

    @Override
    public final CompletionStage<Delivery> ping() {
        return staged(callback -> plainMessaging()
                .ifPresentOrElse(plain -> plain.ping(callback), () -> callback.ended(Delivery.FILTERED)));
    }

    /** Starts a send and returns the stage that reports how the send ended. */
    private CompletionStage<Delivery> staged(Consumer<SendCallback> send) {
        if (!isOpen()) {
            return CompletableFuture.completedFuture(Delivery.CLOSED);
        }
        DeliveryStage stage = new DeliveryStage(context().completions());
        send.accept(stage);
        return stage;
    }

    @Override
    public final CompletionStage<Delivery> sendStream(String name, InputStream source) {
        Optional<StreamSender> streams = plainMessaging().flatMap(PlainMessaging::streams);
        if (streams.isPresent()) {
            return streams.get().sendStream(name, source);
        }
        try {
            source.close();
        } catch (IOException failure) {
            return CompletableFuture.failedFuture(failure);
        }
        return noStreams();
    }

    @Override
    public final CompletionStage<Delivery> sendStream(String name, Path file) {
        return streaming(streams -> streams.sendStream(name, file));
    }

    @Override
    public final CompletionStage<Delivery> sendStream(String name, Flow.Publisher<ByteBuffer> source) {
        return streaming(streams -> streams.sendStream(name, source));
    }

    @Override
    public final CompletionStage<Delivery> offerStream(String name, Path file) {
        return streaming(streams -> streams.offerStream(name, file));
    }

    private CompletionStage<Delivery> streaming(Function<StreamSender, CompletionStage<Delivery>> send) {
        return plainMessaging().flatMap(PlainMessaging::streams).map(send).orElseGet(this::noStreams);
    }

    private CompletionStage<Delivery> noStreams() {
        return CompletableFuture.failedFuture(new UnsupportedOperationException(
                "This client speaks " + protocol() + ", which has no streams; they need a Cryo 3 or CAMP client"));
    }
}
