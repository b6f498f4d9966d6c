package io.cryo.internal.cable.rpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.Log;
import java.io.ByteArrayOutputStream;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/**
 * Makes AnyCable's RPC calls over HTTP with the JDK's client, which neither repeats a POST nor follows redirects.
 * Limits, deadlines, retries and metrics are the {@link RpcCallQueue}'s. Safe from any thread.
 */
final class HttpRpcTransport {
    private static final Log LOG = Log.of(HttpRpcTransport.class);

    private final RpcSettings settings;
    private final Optional<String> key;
    private final Executor workers;

    /** Null once closed: before Java 21, a client's thread ends only when nothing refers to the client. */
    private volatile @Nullable HttpClient client;

    HttpRpcTransport(RpcSettings settings, Optional<String> key, Executor workers) {
        if (key.filter(text -> !text.matches("[ -~]+")).isPresent()) {
            throw new SettingException("cryo.cable.rpc-key goes into a header, so it must be printable ASCII");
        }
        this.settings = settings;
        this.key = key;
        this.workers = workers;
        // Some servers drop a request that offers an upgrade to HTTP/2.
        client = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(settings.timeout())
                .executor(workers)
                .build();
    }

    /**
     * Makes one attempt, without blocking and without ever sending the request twice.
     *
     * @return fails with an {@link RpcFailure}; cancelling it abandons the attempt
     */
    CompletableFuture<RpcReply> send(RpcRequest request, Map<String, String> traceHeaders) {
        HttpClient http = client;
        if (http == null) {
            return CompletableFuture.failedFuture(
                    new RpcFailure(RpcFailure.Reason.OVERLOADED, "the server has stopped"));
        }
        HttpRequest.Builder post = HttpRequest.newBuilder(settings.url().resolve(request.method()))
                .header("Content-Type", "application/json")
                .header("x-anycable-meta-sid", request.sid())
                .header("x-anycable-meta-protov", "v1")
                .POST(HttpRequest.BodyPublishers.ofString(RpcJson.write(request)));
        traceHeaders.forEach(post::header);
        key.ifPresent(secret -> post.header("Authorization", "Bearer " + secret));
        CompletableFuture<HttpResponse<Optional<byte[]>>> exchange =
                http.sendAsync(post.build(), head -> new BoundedBody(settings.maxReplySize()));
        CompletableFuture<RpcReply> reply = new CompletableFuture<>();
        exchange.whenCompleteAsync(
                (response, thrown) -> {
                    try {
                        if (thrown != null) {
                            throw failureOf(thrown);
                        }
                        reply.complete(replyIn(response));
                    } catch (RpcFailure failure) {
                        reply.completeExceptionally(failure);
                    }
                },
                workers);
        reply.whenComplete((done, failure) -> {
            if (reply.isCancelled()) {
                exchange.cancel(true);
            }
        });
        return reply;
    }

    private static RpcFailure failureOf(Throwable thrown) {
        Throwable cause = thrown instanceof CompletionException ? thrown.getCause() : thrown;
        return cause instanceof ConnectException
                ? new RpcFailure(RpcFailure.Reason.UNREACHABLE, "it cannot be reached")
                : new RpcFailure(RpcFailure.Reason.BAD_REPLY, "the request failed with " + cause);
    }

    private static RpcReply replyIn(HttpResponse<Optional<byte[]>> response) {
        int status = response.statusCode();
        if (status != 200) {
            throw new RpcFailure(RpcFailure.Reason.BAD_REPLY, "it answered with status " + status + adviceFor(status));
        }
        byte[] body = response.body()
                .orElseThrow(() -> new RpcFailure(
                        RpcFailure.Reason.BAD_REPLY, "its reply is larger than cryo.cable.rpc-max-reply-size"));
        return RpcJson.read(new String(body, UTF_8));
    }

    private static String adviceFor(int status) {
        return switch (status) {
            case 401 -> "; cryo.secret or cryo.cable.rpc-key must match its secret or http_rpc_secret";
            case 403 -> "; a Rails application must have this host's name in config.hosts";
            case 404 -> "; check the path, and that a Rails application has http_rpc: true";
            case 301, 302, 307, 308 ->
                "; redirects are not followed, so name the final URL, or exempt it from force_ssl";
            default -> "";
        };
    }

    void close() {
        HttpClient http = client;
        client = null;
        // From Java 21 on, the client can be stopped.
        if (http instanceof AutoCloseable) {
            try {
                HttpClient.class.getMethod("shutdownNow").invoke(http);
            } catch (ReflectiveOperationException failure) {
                LOG.warn("Could not stop the HTTP client", failure);
            }
        }
    }

    /** Collects a response body, and cancels it as soon as it is too large. The JDK calls one method at a time. */
    private static final class BoundedBody implements HttpResponse.BodySubscriber<Optional<byte[]>> {
        private final CompletableFuture<Optional<byte[]>> body = new CompletableFuture<>();
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        private final int limit;
        private Runnable cancel = () -> {};

        BoundedBody(int limit) {
            this.limit = limit;
        }

        @Override
        public CompletionStage<Optional<byte[]>> getBody() {
            return body;
        }

        @Override
        public void onSubscribe(Flow.Subscription subscription) {
            cancel = subscription::cancel;
            subscription.request(Long.MAX_VALUE);
        }

        @Override
        public void onNext(List<ByteBuffer> buffers) {
            for (ByteBuffer buffer : buffers) {
                if (buffer.remaining() > limit - bytes.size()) {
                    body.complete(Optional.empty());
                    cancel.run();
                    return;
                }
                byte[] chunk = new byte[buffer.remaining()];
                buffer.get(chunk);
                bytes.writeBytes(chunk);
            }
        }

        @Override
        public void onError(Throwable failure) {
            body.completeExceptionally(failure);
        }

        @Override
        public void onComplete() {
            body.complete(Optional.of(bytes.toByteArray()));
        }
    }
}
