package io.cryo.internal.client.socket;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.transport.CloseCode;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WireMessage;
import io.cryo.internal.transport.WriteCallback;
import io.cryo.internal.transport.rfc6455.FrameReader;
import io.cryo.internal.transport.rfc6455.WebSocketFrames;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * The Java client's WebSocket, which implements RFC 6455 on a {@link ClientSocket}. The link exists before its socket
 * does, so that an attempt to connect can be aborted at any point.
 */
public final class WebSocketLink implements Link {
    private static final Log LOG = Log.of(WebSocketLink.class);
    private static final SecureRandom RANDOM = new SecureRandom();
    private static final int NONCE_BYTES = 16;

    /** Bounds the answers to a server that pings and never reads. */
    private static final int MAX_UNWRITTEN_PONGS = 16;

    private final SelectorLoop loop;
    private final Timers timers;
    private final int maxMessageBytes;
    private final Duration closeTimeout;
    private final CompletableFuture<Void> upgraded = new CompletableFuture<>();
    private final CompletableFuture<Void> finished = new CompletableFuture<>();
    private volatile boolean paused;

    // Confined to the loop's thread.
    private @Nullable SocketHandler handler;
    private boolean aborted;

    public WebSocketLink(SelectorLoop loop, Timers timers, int maxMessageBytes, Duration closeTimeout) {
        this.loop = loop;
        this.timers = timers;
        this.maxMessageBytes = maxMessageBytes;
        this.closeTimeout = closeTimeout;
    }

    /**
     * Resolves the server's name, which may block, and starts to connect. The listener is called only if that succeeds.
     *
     * @param onOpen runs before the first message is read
     * @return fails with the reason, which is a {@link RefusedException} if the server gave one
     */
    public CompletionStage<Void> open(UpgradeRequest request, LinkListener listener, Runnable onOpen) {
        try {
            byte[] nonce = new byte[NONCE_BYTES];
            RANDOM.nextBytes(nonce);
            ClientHandshake handshake = new ClientHandshake(request, nonce);
            loop.execute(() -> {
                if (!aborted) {
                    handler = new SocketHandler(handshake, listener, onOpen);
                    handshake.start(handler.socket);
                }
            });
        } catch (IOException | NoSuchAlgorithmException | RuntimeException failure) {
            upgraded.completeExceptionally(failure);
        }
        return upgraded;
    }

    /** Completes when nothing more will be written. */
    public CompletionStage<Void> finished() {
        return finished;
    }

    @Override
    public void write(List<WireMessage> messages, WriteCallback callback) {
        ByteBuffer frames = ByteBuffer.allocate(messages.stream()
                .mapToInt(message -> WebSocketFrames.MAX_HEADER + message.size())
                .sum());
        for (WireMessage message : messages) {
            putFrame(
                    frames,
                    message.isText() ? WebSocketFrames.TEXT : WebSocketFrames.BINARY,
                    message.head(),
                    message.body().bytes());
        }
        loop.execute(() -> send(frames.flip(), callback));
    }

    private static ByteBuffer putFrame(ByteBuffer target, int opcode, byte[] head, byte[] body) {
        WebSocketFrames.putHeader(
                target, WebSocketFrames.FINAL | opcode, WebSocketFrames.MASKED, head.length + body.length);
        int mask = RANDOM.nextInt();
        int at = target.putInt(mask).position();
        int end = target.put(head).put(body).position();
        for (; at <= end - Integer.BYTES; at += Integer.BYTES) {
            target.putInt(at, target.getInt(at) ^ mask);
        }
        for (; at < end; at++) {
            mask = Integer.rotateLeft(mask, Byte.SIZE);
            target.put(at, (byte) (target.get(at) ^ mask));
        }
        return target;
    }

    private static ByteBuffer controlFrame(int opcode, byte[] head, byte[] body) {
        return putFrame(ByteBuffer.allocate(WebSocketFrames.MAX_HEADER + head.length + body.length), opcode, head, body)
                .flip();
    }

    private void send(ByteBuffer frames, WriteCallback callback) {
        if (handler != null && handler.isOpen && !handler.closeSent) {
            handler.socket.write(frames, callback);
        } else {
            callback.done(false);
        }
    }

    @Override
    public void ping() {
        loop.execute(() -> send(controlFrame(WebSocketFrames.PING, new byte[0], new byte[0]), written -> {}));
    }

    @Override
    public void pauseReading() {
        setPaused(true);
    }

    @Override
    public void resumeReading() {
        setPaused(false);
    }

    private void setPaused(boolean isPaused) {
        paused = isPaused;
        loop.execute(() -> {
            if (handler != null) {
                handler.socket.setReading(!paused);
            }
        });
    }

    @Override
    public void close(int code, String reason) {
        loop.execute(() -> {
            if (handler != null && handler.isOpen) {
                handler.sendClose(code, reason);
            } else {
                drop();
            }
        });
    }

    @Override
    public void abort() {
        loop.execute(() -> {
            // A close frame that is on its way is left to finish, since closing has a timeout of its own.
            if (handler == null || !handler.closeSent) {
                drop();
            }
        });
    }

    private void drop() {
        aborted = true;
        if (handler != null) {
            handler.socket.close();
        }
        finished.complete(null);
    }

    /** Reads the socket from its handshake to its end, and answers control frames. It runs on the loop's thread. */
    private final class SocketHandler implements ClientSocket.Listener, FrameReader.Control {
        private final ClientSocket socket = new ClientSocket(loop, this);
        private final ClientHandshake handshake;
        private final LinkListener listener;
        private final Runnable onOpen;
        private final FrameReader frames;
        private boolean isOpen;
        private boolean closeSent;
        private boolean closeReceived;
        private int unwrittenPongs;

        SocketHandler(ClientHandshake handshake, LinkListener listener, Runnable onOpen) {
            this.handshake = handshake;
            this.listener = listener;
            this.onOpen = onOpen;
            frames = new FrameReader(maxMessageBytes, false, listener, this);
        }

        @Override
        public void onBytes(ByteBuffer bytes) throws IOException {
            if (!isOpen) {
                if (!handshake.read(socket, bytes)) {
                    return;
                }
                isOpen = true;
                onOpen.run();
                upgraded.complete(null);
            }
            // Part of a long message also shows that the server is alive.
            listener.onPartial(0);
            frames.read(bytes);
        }

        @Override
        public void onPing(byte[] payload) {
            if (unwrittenPongs < MAX_UNWRITTEN_PONGS) {
                unwrittenPongs++;
                send(controlFrame(WebSocketFrames.PONG, payload, new byte[0]), written -> unwrittenPongs--);
            }
        }

        @Override
        public void onClose(int code, String reason) {
            closeReceived = true;
            listener.onClosed(code, reason);
            if (finished.isDone()) {
                drop();
            } else {
                sendClose(code, "");
            }
        }

        @Override
        public void onFault(int code, String reason) {
            if (code == CloseCode.TOO_BIG) {
                listener.onPartial(Integer.MAX_VALUE);
            } else {
                LOG.warn("Giving up a connection whose server breaks the WebSocket protocol: " + reason);
                drop();
            }
        }

        void sendClose(int code, String reason) {
            if (closeSent) {
                return;
            }
            closeSent = true;
            timers.after(closeTimeout, () -> loop.execute(WebSocketLink.this::drop));
            byte[] status = code == CloseCode.NO_STATUS ? new byte[0] : new byte[] {(byte) (code >> 8), (byte) code};
            socket.write(controlFrame(WebSocketFrames.CLOSE, status, reason.getBytes(UTF_8)), written -> {
                finished.complete(null);
                if (closeReceived) {
                    drop();
                }
            });
        }

        @Override
        public void onEnd(Throwable cause) {
            frames.stop();
            finished.complete(null);
            if (!isOpen) {
                upgraded.completeExceptionally(handshake.explain(cause));
            } else if (!closeReceived) {
                if (!(cause instanceof IOException)) {
                    LOG.warn("A client's connection failed", cause);
                }
                listener.onClosed(CloseCode.LOST, "");
            }
        }
    }
}
