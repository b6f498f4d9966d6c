package io.cryo.internal.client;

import io.cryo.client.ClientException;
import io.cryo.client.ClientListener;
import io.cryo.client.CryoClient;
import io.cryo.internal.client.rpc.ClientRpc;
import io.cryo.internal.cryo.frame.LiteralText;
import io.cryo.internal.cryo.stream.StreamReader;
import io.cryo.internal.session.CallbackQueue;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.util.Log;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Passes on what happens to a {@link ClientSession}: to the JSON-RPC layer at once, and to the application's listeners
 * through the client's callback queue.
 */
final class ClientEvents {
    private static final Log LOG = Log.of(ClientEvents.class);

    private final CryoClient client;
    private final List<ClientListener> listeners;
    private final CallbackQueue callbacks;

    /**
     * Null until the first call or subscription, so that other clients need no JSON library. Written once, under
     * this lock.
     */
    private volatile @Nullable ClientRpc rpc;

    private boolean closed;

    ClientEvents(CryoClient client, List<ClientListener> listeners, CallbackQueue callbacks) {
        this.client = client;
        this.listeners = listeners;
        this.callbacks = callbacks;
    }

    ClientRpc rpc(Supplier<ClientRpc> factory) {
        ClientRpc known = rpc;
        // The factory runs outside the lock, because looking up the JSON providers is slow.
        return known != null ? known : install(factory.get());
    }

    private synchronized ClientRpc install(ClientRpc made) {
        if (rpc != null) {
            return rpc;
        }
        if (closed) {
            made.close();
        }
        rpc = made;
        return made;
    }

    /** Queues a callback to the application. Until it has run, that many bytes count against the read window. */
    void deliver(int bytes, Runnable callback) {
        callbacks.receive(bytes, null, callback);
    }

    /** Called after a reconnect, before anything is written to the new link. */
    void onReconnected(boolean resumed) {
        if (rpc != null) {
            rpc.onReconnected(resumed);
        }
    }

    void onConnected(boolean resumed) {
        deliver(0, () -> notifyListeners(listener -> listener.onConnected(client, resumed)));
    }

    void onText(String text) {
        if (rpc == null || !LiteralText.isJsonRpc(text) || !rpc.onText(text)) {
            String literal = LiteralText.unescape(text);
            deliver(text.length(), () -> notifyListeners(listener -> listener.onText(client, literal)));
        }
    }

    void onBinary(byte[] data) {
        deliver(data.length, () -> notifyListeners(listener -> listener.onBinary(client, data)));
    }

    void onStream(StreamReader stream) {
        deliver(stream.name().length(), () -> {
            notifyListeners(listener -> listener.onStream(client, stream));
            stream.cancelUnlessTaken();
        });
    }

    void onError(String message) {
        deliver(message.length(), () -> notifyListeners(listener -> listener.onError(client, message)));
    }

    void onDisconnected(SessionEnd end) {
        if (rpc != null) {
            rpc.onLinkLost();
        }
        deliver(0, () -> notifyListeners(listener -> listener.onDisconnected(client, end.code(), end.reason())));
    }

    void onRetry(ClientException failure) {
        deliver(0, () -> notifyListeners(listener -> listener.onRetry(client, failure)));
    }

    void onClosed(SessionEnd end) {
        closeCalls();
        callbacks.submitLast(() -> notifyListeners(listener -> listener.onClosed(client, end.code(), end.reason())));
    }

    void closeCalls() {
        ClientRpc current;
        synchronized (this) {
            closed = true;
            current = rpc;
        }
        if (current != null) {
            current.close();
        }
    }

    void tick(long now, boolean connected) {
        if (rpc != null) {
            rpc.tick(now, connected);
        }
    }

    private void notifyListeners(Consumer<ClientListener> call) {
        listeners.forEach(listener -> LOG.guard("A client's listener", () -> call.accept(listener)));
    }
}
