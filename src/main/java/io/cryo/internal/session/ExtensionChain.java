package io.cryo.internal.session;

import io.cryo.Box;
import io.cryo.CryoExtension;
import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.internal.session.outbox.SendCallback;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.util.Log;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Holds the registered {@link CryoExtension}s and passes messages through them in priority order. An extension is
 * called only for the hooks that it implements, so one that only receives adds nothing to a send.
 */
public final class ExtensionChain {
    /** The priority of the server's own extensions, which come after all of the application's. */
    public static final long BUILT_IN = Long.MAX_VALUE;

    private static final Log LOG = Log.of(ExtensionChain.class);

    private record Entry(String name, long priority, CryoExtension extension, Set<String> hooks) {}

    /** The signature of the four message hooks of {@link CryoExtension}. */
    @FunctionalInterface
    private interface HookMethod<T> {
        boolean call(CryoExtension extension, CryoSession session, Box<T> message);
    }

    /** One of the four message hooks, with the extensions that implement it. */
    private static final class Hook<T> {
        final String name;
        final HookMethod<T> method;
        volatile List<Entry> entries = List.of();

        Hook(String name, HookMethod<T> method) {
            this.name = name;
            this.method = method;
        }

        /** Returns the message as the hooks left it, or null after telling {@code onWithheld} why it was stopped. */
        @Nullable
        T run(CryoSession session, T message, Consumer<Delivery> onWithheld) {
            List<Entry> current = entries;
            if (current.isEmpty()) {
                return message;
            }
            Box<T> box = new Box<>(message);
            for (Entry entry : current) {
                try {
                    if (!method.call(entry.extension(), session, box)) {
                        onWithheld.accept(Delivery.FILTERED);
                        return null;
                    }
                } catch (Throwable failure) {
                    LOG.warn(
                            "Extension " + entry.name() + " failed, so a message of session " + session.id()
                                    + " is dropped",
                            failure);
                    onWithheld.accept(Delivery.DROPPED);
                    return null;
                }
            }
            return box.get();
        }
    }

    private final Hook<String> sendText = new Hook<>("beforeSendText", CryoExtension::beforeSendText);
    private final Hook<byte[]> sendBinary = new Hook<>("beforeSendBinary", CryoExtension::beforeSendBinary);
    private final Hook<String> receiveText = new Hook<>("afterReceiveText", CryoExtension::afterReceiveText);
    private final Hook<byte[]> receiveBinary = new Hook<>("afterReceiveBinary", CryoExtension::afterReceiveBinary);
    private final List<Hook<?>> hooks = List.of(sendText, sendBinary, receiveText, receiveBinary);

    private final Function<Object, List<Class<?>>> classesBehind;
    /** The names in use, including those of extensions whose {@code onRegister} is still running. */
    private final Set<String> names = ConcurrentHashMap.newKeySet();
    /** All extensions in priority order. The list is replaced, under this lock, and never changed. */
    private volatile List<Entry> chain = List.of();

    /**
     * Creates an empty chain.
     *
     * @param classesBehind gives the classes whose methods run when an extension is called. The extension's own class
     *     does not tell, because a CDI proxy overrides every method.
     */
    public ExtensionChain(Function<Object, List<Class<?>>> classesBehind) {
        this.classesBehind = classesBehind;
    }

    public void register(CryoExtension extension, long priority, CryoServer server) {
        String name = extension.name();
        List<Class<?>> classes = classesBehind.apply(extension);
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
        Set<String> implemented = hooks.stream()
                .map(hook -> hook.name)
                .filter(hook -> classes.stream().anyMatch(type -> overrides(type, hook)))
                .collect(Collectors.toSet());
        Entry entry = new Entry(name, priority, extension, implemented);
        synchronized (this) {
            setChain(Stream.concat(chain.stream(), Stream.of(entry)).sorted(Comparator.comparingLong(Entry::priority)));
        }
    }

    private static boolean overrides(Class<?> type, String hook) {
        try {
            return type.getMethod(hook, CryoSession.class, Box.class).getDeclaringClass() != CryoExtension.class;
        } catch (NoSuchMethodException decoratesAnotherInterface) {
            return false;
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
        chain = entries.toList();
        for (Hook<?> hook : hooks) {
            hook.entries = chain.stream()
                    .filter(entry -> entry.hooks().contains(hook.name))
                    .toList();
        }
    }

    /** Whether any extension has a sending hook, so that sending may run application code. */
    public boolean hooksSending() {
        return !sendText.entries.isEmpty() || !sendBinary.entries.isEmpty();
    }

    /** Whether the extension of that name is called for that hook. */
    boolean calls(String extension, String hook) {
        return chain.stream()
                .anyMatch(
                        entry -> entry.name().equals(extension) && entry.hooks().contains(hook));
    }

    /** Returns the payload to send, or null if a hook withheld it or failed. The callback has then been told which. */
    @Nullable
    Payload beforeSend(AbstractSession session, Payload payload, @Nullable SendCallback callback) {
        if ((payload.isText() ? sendText : sendBinary).entries.isEmpty()) {
            return payload;
        }
        AtomicReference<@Nullable Payload> passed = new AtomicReference<>();
        AtomicReference<Delivery> withheld = new AtomicReference<>(Delivery.FILTERED);
        session.runInScope(() -> passed.set(runSendingHooks(session, payload, withheld::set)));
        if (passed.get() == null && callback != null) {
            callback.ended(Objects.requireNonNull(withheld.get()));
        }
        return passed.get();
    }

    private @Nullable Payload runSendingHooks(CryoSession session, Payload payload, Consumer<Delivery> onWithheld) {
        if (payload.isText()) {
            String text = sendText.run(session, payload.asText(), onWithheld);
            return text == null ? null : text.equals(payload.asText()) ? payload : Payload.text(text);
        }
        // The hooks get a copy, because they may change the array and other sessions share the original.
        byte[] data = sendBinary.run(session, payload.bytes().clone(), onWithheld);
        return data == null ? null : Payload.binary(data);
    }

    /** Returns the text to deliver, or null if a hook withheld it or failed. */
    @Nullable
    String afterReceiveText(CryoSession session, String text) {
        return receiveText.run(session, text, withheld -> {});
    }

    /** Returns the bytes to deliver, or null if a hook withheld them or failed. */
    byte @Nullable [] afterReceiveBinary(CryoSession session, byte[] data) {
        return receiveBinary.run(session, data, withheld -> {});
    }
}
