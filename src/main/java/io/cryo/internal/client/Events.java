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
    private final CallbackQueue inbox;

    /** Null until first needed, so that a client without it needs no JSON. Written under this lock. */
    private volatile @Nullable Rpc rpc;

    private boolean closed;

    Events(CryoClient client, List<ClientListener> listeners, CallbackQueue inbox) {
        this.client = client;
        this.listeners = listeners;
        this.inbox = inbox;
    }

    Rpc rpc(Supplier<Rpc> factory) {
        Rpc known = rpc;
        // Made outside the lock, since finding the JSON providers is slow.
        return known != null ? known : adopt(factory.get());
    }

    private synchronized Rpc adopt(Rpc made) {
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
        inbox.receive(bytes, null, callback);
    }

    /** Before anything is written to the new link. */
    void onLinkBack(boolean resumed) {
        Rpc used = rpc;
        if (used != null) {
            used.onLinkBack(resumed);
        }
    }

    void onConnected(boolean resumed) {
        deliver(0, () -> tell(listener -> listener.onConnected(client, resumed)));
    }

    void onText(String text) {
        Rpc used = rpc;
        if (used == null || !LiteralText.isJsonRpc(text) || !used.onText(text)) {
            String literal = LiteralText.unescape(text);
            deliver(text.length(), () -> tell(listener -> listener.onText(client, literal)));
        }
    }

    void onBinary(byte[] data) {
        deliver(data.length, () -> tell(listener -> listener.onBinary(client, data)));
    }

    void onStream(StreamReader stream) {
        deliver(stream.name().length(), () -> {
            tell(listener -> listener.onStream(client, stream));
            stream.cancelUnlessTaken();
        });
    }

    void onError(String message) {
        deliver(message.length(), () -> tell(listener -> listener.onError(client, message)));
    }

    void onDisconnected(SessionEnd closure) {
        Rpc used = rpc;
        if (used != null) {
            used.onLinkLost();
        }
        deliver(0, () -> tell(listener -> listener.onDisconnected(client, closure.code(), closure.reason())));
    }

    void onRetry(ClientException failure) {
        deliver(0, () -> tell(listener -> listener.onRetry(client, failure)));
    }

    void onClosed(SessionEnd closure) {
        closeCalls();
        inbox.submitLast(() -> tell(listener -> listener.onClosed(client, closure.code(), closure.reason())));
    }

    void closeCalls() {
        Rpc used;
        synchronized (this) {
            closed = true;
            used = rpc;
        }
        if (used != null) {
            used.close();
        }
    }

    void tick(long now, boolean connected) {
        Rpc used = rpc;
        if (used != null) {
            used.tick(now, connected);
        }
    }

    private void tell(Consumer<ClientListener> call) {
        listeners.forEach(listener -> LOG.guard("A client's listener", () -> call.accept(listener)));
    }
}
