package io.cryo.internal.session;

import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.StreamSender;
import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The application's ways to send, expressed in a {@link Session}'s few. */
abstract class AbstractSession implements CryoSession {
    private static final List<String> NOTICE_PREFIXES = List.of("session:", "stream_aborted:", "topic_gap:", "cryo.");

    abstract ProtocolHandler peer();

    abstract Outbox outbox();

    abstract SessionContext context();

    abstract void send(QueuePolicy lane, Payload payload, @Nullable Object dedupeKey, @Nullable SendCallback receipt);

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
        return staged(receipt -> send(QueuePolicy.DATA, payload, dedupeKey, receipt));
    }

    @Override
    public final CompletionStage<Delivery> sendError(String message) {
        if (NOTICE_PREFIXES.stream().anyMatch(message::startsWith)) {
            throw new IllegalArgumentException(
                    "Clients would take this error for a notice: " + NOTICE_PREFIXES + " are reserved");
        }
        context().settings().requireLegalSize(Payload.text(message));
        return staged(receipt -> peer().error(QueuePolicy.RELIABLE, message)
                .ifPresentOrElse(
                        error -> outbox().send(error.reportingTo(receipt)), () -> receipt.ended(Delivery.FILTERED)));
    }

    @Override
    public final CompletionStage<Delivery> ping() {
        return staged(receipt -> {
            if (!peer().ping(receipt)) {
                receipt.ended(Delivery.FILTERED);
            }
        });
    }

    private CompletionStage<Delivery> staged(Consumer<SendCallback> send) {
        if (!isOpen()) {
            return CompletableFuture.completedFuture(Delivery.CLOSED);
        }
        DeliveryStage stage = new DeliveryStage(context().completions());
        send.accept(stage.receipt());
        return stage;
    }

    @Override
    public final CompletionStage<Delivery> sendStream(String name, InputStream source) {
        Optional<StreamSender> streams = peer().streams();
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
        return peer().streams().map(send).orElseGet(this::noStreams);
    }

    private CompletionStage<Delivery> noStreams() {
        return CompletableFuture.failedFuture(new UnsupportedOperationException(
                "This client speaks " + protocol() + ", which has no streams; they need a Cryo 3 or CAMP client"));
    }
}
