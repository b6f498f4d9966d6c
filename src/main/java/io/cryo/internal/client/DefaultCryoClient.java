package io.cryo.internal.client;

import io.cryo.Delivery;
import io.cryo.StreamSender;
import io.cryo.client.ClientException;
import io.cryo.client.ClientSubscription;
import io.cryo.client.CryoClient;
import io.cryo.client.SubscriptionListener;
import io.cryo.internal.client.rpc.ClientRpc;
import io.cryo.internal.cryo.frame.OutgoingFrame;
import io.cryo.internal.session.outbox.OutgoingMessage;
import io.cryo.internal.session.outbox.QueuePolicy;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import io.cryo.topic.Position;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Implements the public {@link CryoClient} on top of a {@link ClientSession}. */
public final class DefaultCryoClient implements CryoClient {
    private final ClientOptions options;
    private final ClientRuntime runtime;
    private final Dialer dialer;
    private final ClientSession session;

    public DefaultCryoClient(ClientOptions options) {
        this.options = options;
        runtime = ClientRuntime.acquire();
        dialer = new Dialer(options);
        session = new ClientSession(runtime, options, dialer, this);
    }

    public CompletionStage<CryoClient> connectAsync() {
        CompletableFuture<CryoClient> result = forApplication(session.start())
                .<CryoClient>thenApply(opened -> this)
                .toCompletableFuture();
        // A caller that cancels or times out never gets the client, and so could not close it.
        result.whenComplete((client, failure) -> {
            if (failure != null) {
                session.close();
            }
        });
        return result;
    }

    public CryoClient connect() {
        try {
            session.start().get();
            return this;
        } catch (InterruptedException interrupted) {
            session.close();
            Thread.currentThread().interrupt();
            throw new ClientException(dialer.cannotConnect("interrupted"), interrupted);
        } catch (ExecutionException failed) {
            ClientException failure =
                    failed.getCause() instanceof ClientException ours ? ours : new ClientException("Failed", failed);
            // The caller's stack trace is more useful than that of the worker which created the exception.
            failure.fillInStackTrace();
            throw failure;
        }
    }

    @Override
    public String sessionId() {
        return dialer.sessionId();
    }

    @Override
    public boolean isConnected() {
        return session.isConnected();
    }

    @Override
    public CompletionStage<Delivery> sendText(String text) {
        return send(Payload.text(text));
    }

    @Override
    public CompletionStage<Delivery> sendJson(@Nullable Object value) {
        return sendText(options.json().write(value));
    }

    @Override
    public @Nullable Object textAs(String text, Type type) {
        return options.json().read(text, type);
    }

    @Override
    public void reconnectNow() {
        session.beginAttempt();
    }

    @Override
    public CompletionStage<Delivery> sendBinary(byte[] data) {
        return send(Payload.binary(data.clone()));
    }

    private CompletionStage<Delivery> send(Payload payload) {
        CompletableFuture<Delivery> result = new CompletableFuture<>();
        session.outbox().send(message(payload).withCallback(SendCallback.completing(result, runtime.completions)));
        return result;
    }

    private OutgoingMessage message(Payload payload) {
        if (payload.size() > options.maxMessageSize()) {
            throw new IllegalArgumentException("A message of " + payload.size()
                    + " bytes is above the client's limit of " + options.maxMessageSize());
        }
        return OutgoingFrame.data(QueuePolicy.DATA, payload);
    }

    @Override
    public CompletionStage<Delivery> sendStream(String name, InputStream source) {
        if (options.isCryo2()) {
            try {
                source.close();
            } catch (IOException ignored) {
                // The send is about to fail because Cryo 2 has no streams, which is the more useful error.
            }
        }
        return stream(sender -> sender.sendStream(name, source));
    }

    @Override
    public CompletionStage<Delivery> sendStream(String name, Path file) {
        return stream(sender -> sender.sendStream(name, file));
    }

    @Override
    public CompletionStage<Delivery> sendStream(String name, Flow.Publisher<ByteBuffer> source) {
        return stream(sender -> sender.sendStream(name, source));
    }

    @Override
    public CompletionStage<Delivery> offerStream(String name, Path file) {
        return stream(sender -> sender.offerStream(name, file));
    }

    private CompletionStage<Delivery> stream(Function<StreamSender, CompletionStage<Delivery>> send) {
        return options.isCryo2()
                ? CompletableFuture.failedFuture(new UnsupportedOperationException(
                        "Cryo 2 has no streams; connect with Protocol.CRYO_3 or Protocol.CAMP, and without CALE"))
                : send.apply(session.streams());
    }

    @Override
    public <T> CompletionStage<T> call(String method, @Nullable Object params, Class<T> resultType) {
        return rpc().call(method, params, resultType);
    }

    @Override
    public ClientSubscription subscribe(String topic, SubscriptionListener listener) {
        return rpc().subscribe(topic, null, listener);
    }

    @Override
    public ClientSubscription subscribe(String topic, Position after, SubscriptionListener listener) {
        return rpc().subscribe(topic, after, listener);
    }

    @Override
    public CompletionStage<Position> publish(String topic, Object message) {
        return rpc().publish(topic, message);
    }

    @Override
    public CompletionStage<Void> refreshToken(String token) {
        return rpc().refresh(token, () -> dialer.useToken(token));
    }

    private ClientRpc rpc() {
        return session.events().rpc(this::newRpc);
    }

    private ClientRpc newRpc() {
        try {
            return new ClientRpc(new ClientRpc.Context(
                    session.outbox(),
                    this::message,
                    session.events()::deliver,
                    runtime.completions,
                    runtime.timers,
                    options.callTimeout(),
                    options.json()));
        } catch (LinkageError | RuntimeException missing) {
            throw ClientJson.missingLibrary("Calls and topics need JSON-P and JSON-B", missing);
        }
    }

    @Override
    public CompletionStage<Void> closeAsync() {
        return forApplication(session.close());
    }

    /**
     * Moves a stage's completion to a worker. The session completes its stages under its lock, where the application's
     * actions must not run.
     */
    private CompletionStage<Void> forApplication(CompletionStage<Void> stage) {
        return stage.whenCompleteAsync((result, failure) -> {}, runtime.completions);
    }

    @Override
    public void close() {
        try {
            session.close().get();
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        } catch (ExecutionException neverFails) {
            throw new IllegalStateException(neverFails);
        }
    }
}
