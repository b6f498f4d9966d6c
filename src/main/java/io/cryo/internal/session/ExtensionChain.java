package io.cryo.internal.session;

import io.cryo.Box;
import io.cryo.CryoExtension;
import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Log;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;

/** The registered extensions, and the chain that a message runs through. */
public final class ExtensionChain {
    /** The priority of the server's own extensions, which come after all of the application's. */
    public static final long BUILT_IN = Long.MAX_VALUE;

    private static final Log LOG = Log.of(ExtensionChain.class);

    private record Entry(String name, long priority, CryoExtension extension, boolean hooksSending) {}

    @FunctionalInterface
    private interface Hook<T> {
        boolean call(CryoExtension extension, CryoSession session, Box<T> message);
    }

    /** Also holds the names whose register hook is still running. */
    private final Set<String> names = ConcurrentHashMap.newKeySet();
    /** Replaced whole, under this lock. */
    private volatile List<Entry> chain = List.of();

    private volatile boolean hooksSending;

    public void register(CryoExtension extension, long priority, CryoServer server) {
        String name = extension.name();
        if (name.isBlank() || !names.add(name)) {
            throw new IllegalArgumentException(
                    "An extension needs a name of its own, and \"" + name + "\" is blank or taken");
        }
        try {
            extension.onRegister(server);
        } catch (RuntimeException failure) {
            names.remove(name);
            throw failure;
        }
        Entry entry = new Entry(
                name,
                priority,
                extension,
                overrides(extension, "beforeSendText") || overrides(extension, "beforeSendBinary"));
        synchronized (this) {
            setChain(Stream.concat(chain.stream(), Stream.of(entry)).sorted(Comparator.comparingLong(Entry::priority)));
        }
    }

    /** Entering the scopes for every recipient of a broadcast is wasted on extensions that only receive. */
    private static boolean overrides(CryoExtension extension, String hook) {
        try {
            return extension
                            .getClass()
                            .getMethod(hook, CryoSession.class, Box.class)
                            .getDeclaringClass()
                    != CryoExtension.class;
        } catch (NoSuchMethodException impossible) {
            throw new LinkageError(hook, impossible);
        }
    }

    public boolean isBuiltIn(String name) {
        return chain.stream().anyMatch(entry -> entry.name().equals(name) && entry.priority() == BUILT_IN);
    }

    /** Whether an extension of that class, or a proxy of one, is registered. */
    public boolean hasInstanceOf(Class<?> type) {
        return chain.stream().anyMatch(entry -> type.isInstance(entry.extension()));
    }

    public boolean unregister(String name, CryoServer server) {
        Optional<Entry> found;
        synchronized (this) {
            found = chain.stream().filter(entry -> entry.name().equals(name)).findFirst();
            setChain(chain.stream().filter(entry -> !entry.name().equals(name)));
        }
        found.ifPresent(entry -> {
            LOG.guard("Unregistering extension " + name, () -> entry.extension().onUnregister(server));
            names.remove(name);
        });
        return found.isPresent();
    }

    public void unregisterAll(CryoServer server) {
        chain.forEach(entry -> unregister(entry.name(), server));
    }

    private void setChain(Stream<Entry> entries) {
        List<Entry> changed = entries.toList();
        chain = changed;
        hooksSending = changed.stream().anyMatch(Entry::hooksSending);
    }

    /** Whether sending runs application code. */
    public boolean hooksSending() {
        return hooksSending;
    }

    /** Empty if a hook withheld the message, or failed, in which case {@code onFailure} has run. */
    Optional<Payload> beforeSend(Session session, Payload payload, Runnable onFailure) {
        AtomicReference<Optional<Payload>> result = new AtomicReference<>(Optional.empty());
        session.runInScope(() -> result.set(
                payload.isText()
                        ? run(session, payload.asText(), CryoExtension::beforeSendText, onFailure)
                                .map(text -> text.equals(payload.asText()) ? payload : Payload.text(text))
                        // A hook may change the array in place, and other sessions share the original.
                        : run(session, payload.bytes().clone(), CryoExtension::beforeSendBinary, onFailure)
                                .map(Payload::binary)));
        return Objects.requireNonNull(result.get());
    }

    Optional<String> afterReceiveText(Session session, String text) {
        return run(session, text, CryoExtension::afterReceiveText, () -> {});
    }

    Optional<byte[]> afterReceiveBinary(Session session, byte[] data) {
        return run(session, data, CryoExtension::afterReceiveBinary, () -> {});
    }

    private <T> Optional<T> run(Session session, T message, Hook<T> hook, Runnable onFailure) {
        Box<T> box = new Box<>(message);
        for (Entry entry : chain) {
            try {
                if (!hook.call(entry.extension(), session, box)) {
                    return Optional.empty();
                }
            } catch (Throwable failure) {
                LOG.warn(
                        "Extension " + entry.name() + " failed, so a message of session " + session.id()
                                + " is dropped",
                        failure);
                onFailure.run();
                return Optional.empty();
            }
        }
        return Optional.of(box.get());
    }
}
