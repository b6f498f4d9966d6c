package io.cryo.internal.client;

import io.cryo.client.ClientException;
import io.cryo.client.ClientListener;
import io.cryo.client.CryoClient;
import io.cryo.internal.client.rpc.Rpc;
import io.cryo.internal.cryo.frame.LiteralText;
import io.cryo.internal.cryo.stream.StreamReader;
import io.cryo.internal.session.CallbackQueue;
import io.cryo.internal.session.SessionEnd;
import io.cryo.internal.util.Log;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Passes on what happens to a session: to the calls and topics at once, and to the listeners in their turn. */
final class Events {
    private static final Log LOG = Log.of(Events.class);

    private final CryoClient client;
    private final List<ClientListener> listeners;
    private final CallbackQueue callbacks;

    /** Null until first needed, so that a client without it needs no JSON. Written under this lock. */
    private volatile @Nullable Rpc rpc;

    private boolean closed;

    Events(CryoClient client, List<ClientListener> listeners, CallbackQueue callbacks) {
        this.client = client;
        this.listeners = listeners;
        this.callbacks = callbacks;
    }

    Rpc rpc(Supplier<Rpc> factory) {
        Rpc known = rpc;
        // Made outside the lock, since finding the JSON providers is slow.
        return known != null ? known : install(factory.get());
    }

    private synchronized Rpc install(Rpc made) {
        if (rpc != null) {
            return rpc;
        }
        if (closed) {
            made.close();
        }
        rpc = made;
        return made;
    }

    /** Runs the application's code in its turn; until then so many bytes count against the read window. */
    void deliver(int bytes, Runnable callback) {
        callbacks.receive(bytes, null, callback);
    }

    /** Before anything is written to the new link. */
    void onReconnected(boolean resumed) {
        Rpc current = rpc;
        if (current != null) {
            current.onReconnected(resumed);
        }
    }

    void onConnected(boolean resumed) {
        deliver(0, () -> notifyListeners(listener -> listener.onConnected(client, resumed)));
    }

    void onText(String text) {
        Rpc current = rpc;
        if (current == null || !LiteralText.isJsonRpc(text) || !current.onText(text)) {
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
        Rpc current = rpc;
        if (current != null) {
            current.onLinkLost();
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
        Rpc current;
        synchronized (this) {
            closed = true;
            current = rpc;
        }
        if (current != null) {
            current.close();
        }
    }

    void tick(long now, boolean connected) {
        Rpc current = rpc;
        if (current != null) {
            current.tick(now, connected);
        }
    }

    private void notifyListeners(Consumer<ClientListener> call) {
        listeners.forEach(listener -> LOG.guard("A client's listener", () -> call.accept(listener)));
    }
}
