package io.cryo.internal.client;

import io.cryo.internal.json.Json;
import io.cryo.topic.Message;
import jakarta.json.bind.Jsonb;
import java.lang.reflect.Type;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** How a client binds objects to JSON. JSON-B is not loaded until it is used, so a client can do without it. */
public final class ClientJson {
    public static final ClientJson DEFAULT = new ClientJson(null);

    private final @Nullable Jsonb own;

    /** Uses the application's own JSON-B instance, or the default one if that is null. */
    public ClientJson(@Nullable Jsonb own) {
        this.own = own;
    }

    /** Throws {@link IllegalArgumentException} for a value that JSON-B cannot write. */
    public String write(@Nullable Object value) {
        return bind(
                () -> own == null || value == null ? Json.write(value) : Json.escapeLoneSurrogates(own.toJson(value)));
    }

    /** Throws {@link IllegalArgumentException} for a text that does not fit the type. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // As in JSON-B, the caller answers for the type.
    public <T> @Nullable T read(String json, Type type) {
        return (T)
                ClientJson.<@Nullable Object>bind(() -> own == null ? Json.read(json, type) : own.fromJson(json, type));
    }

    /** Converts a value as {@link Message#of} does, but with this client's JSON-B. */
    public Message message(Object value) {
        boolean needsBinding = !(value instanceof Message || value instanceof String || value instanceof byte[]);
        return own != null && needsBinding ? Message.json(write(value)) : Message.of(value);
    }

    private static <T extends @Nullable Object> T bind(Supplier<T> binding) {
        try {
            return binding.get();
        } catch (LinkageError | IllegalStateException missing) {
            throw missingLibrary("Objects as JSON need JSON-B", missing);
        } catch (IllegalArgumentException named) {
            throw named;
        } catch (RuntimeException unfit) {
            // Naming JsonbException here would make this class need JSON-B to load.
            throw new IllegalArgumentException("JSON-B failed: " + unfit.getMessage(), unfit);
        }
    }

    static IllegalStateException missingLibrary(String need, Throwable cause) {
        String modules = ClientJson.class.getModule().isNamed() ? ", and require the module jakarta.json.bind" : "";
        return new IllegalStateException(
                need + "; outside a Jakarta EE server, add org.eclipse.yasson:yasson:3.0.5" + modules, cause);
    }
}
