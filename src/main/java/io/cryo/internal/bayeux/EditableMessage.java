package io.cryo.internal.bayeux;

import io.cryo.ConnectRequest;
import io.cryo.CryoSession;
import io.cryo.bayeux.BayeuxMessage;
import io.cryo.internal.broker.Content;
import io.cryo.internal.json.Json;
import io.cryo.topic.Message;
import jakarta.json.JsonObject;
import jakarta.json.JsonObjectBuilder;
import jakarta.json.JsonValue;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A message as extensions and services see it. It records their changes, and whether they rejected or dropped it. */
final class EditableMessage implements BayeuxMessage {
    private final @Nullable CryoSession session;
    private final @Nullable ConnectRequest request;

    private BayeuxCommand command;
    private @Nullable String rejection;
    private boolean stopped;

    EditableMessage(BayeuxCommand command, @Nullable CryoSession session, @Nullable ConnectRequest request) {
        this.command = command;
        this.session = session;
        this.request = request;
    }

    static JsonValue toJson(Object value) {
        if (value instanceof JsonValue json) {
            return json;
        }
        return value instanceof String text
                ? Json.provider().createValue(text)
                : Json.parse(Content.of(Message.of(value)).asJson())
                        .orElseThrow(() -> new IllegalArgumentException("The value is nested too deeply"));
    }

    BayeuxCommand command() {
        return command;
    }

    boolean isStopped() {
        return stopped;
    }

    boolean isRejected() {
        return rejection != null;
    }

    void throwIfRejected() {
        if (rejection != null) {
            throw BayeuxError.fromApplication(rejection);
        }
    }

    @Override
    public JsonObject json() {
        return command.json();
    }

    @Override
    public String channel() {
        return command.channel();
    }

    @Override
    public Optional<JsonValue> data() {
        return Optional.ofNullable(json().get("data"));
    }

    @Override
    public JsonObject ext() {
        return command.ext();
    }

    @Override
    public List<String> subscriptions() {
        return command.subscriptions();
    }

    @Override
    public boolean touches(String channelOrPattern) {
        String guarded = ChannelNames.requireNameOrPattern(channelOrPattern);
        return overlaps(channel(), guarded) || subscriptions().stream().anyMatch(each -> overlaps(each, guarded));
    }

    private static boolean overlaps(String claimed, String guarded) {
        return ChannelNames.isNameOrPattern(claimed, ClientFamily.COMETD) && ChannelNames.overlap(claimed, guarded);
    }

    @Override
    public Optional<CryoSession> session() {
        return Optional.ofNullable(session);
    }

    @Override
    public Optional<ConnectRequest> request() {
        return Optional.ofNullable(request);
    }

    @Override
    public void set(String field, @Nullable Object value) {
        BayeuxCommand changed = new BayeuxCommand(with(json(), field, value));
        // Earlier extensions checked the message as this kind and from this client, so neither may change.
        boolean changesKind =
                field.equals("channel") && (ChannelNames.isMeta(channel()) || ChannelNames.isMeta(changed.channel()));
        if (changesKind || field.equals("id") || field.equals("clientId")) {
            throw new IllegalArgumentException("The " + field + " of this message cannot be changed");
        }
        command = changed;
    }

    @Override
    public void setExt(String field, @Nullable Object value) {
        JsonObject ext = with(ext(), field, value);
        set("ext", ext.isEmpty() ? null : ext);
    }

    private static JsonObject with(JsonObject object, String field, @Nullable Object value) {
        JsonObjectBuilder copy = Json.provider().createObjectBuilder(object);
        return (value == null ? copy.remove(field) : copy.add(field, toJson(value))).build();
    }

    @Override
    public void reject(String error) {
        rejection = Objects.requireNonNull(error);
        stopped = true;
    }

    @Override
    public void drop() {
        stopped = true;
    }

    @Override
    public String toString() {
        return "BayeuxMessage[" + command + "]";
    }
}
