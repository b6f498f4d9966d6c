package io.cryo.internal.cable;

import io.cryo.ConnectRequest;
import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.EmbeddedServer;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import io.cryo.ServerStarted;
import io.cryo.SessionOpened;
import io.cryo.cable.Action;
import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.cable.OnUnsubscribe;
import io.cryo.topic.Topics;
import jakarta.json.JsonObject;
import jakarta.json.JsonString;
import jakarta.json.JsonValue;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The application that the JavaScript tests talk to. */
public final class TestChannels {
    static final String BROADCAST_KEY = "key";

    private static final String TOPICS = "topics";

    private TestChannels() {}

    static EmbeddedServer.Builder server() {
        Control control = new Control();
        return EmbeddedServer.builder()
                .port(0)
                .setting("cryo.secret", "a secret of at least 32 characters")
                .setting("cryo.cable.enabled", "true")
                .setting("cryo.cable.public-streams", "true")
                .setting("cryo.cable.broadcast-key", BROADCAST_KEY)
                .component((IdentityValidator) TestChannels::identify)
                .component(Probe.class)
                .component(Restorable.class)
                .component(control)
                .on(ServerStarted.class, started -> control.server = started.server())
                .on(SessionOpened.class, opened -> opened.session().set(TOPICS, control.server.service(Topics.class)));
    }

    private static Optional<Identity> identify(String token, ConnectRequest request) {
        if (token.startsWith("user-")) {
            return Optional.of(Identity.named(token));
        }
        boolean asExpected = request.path().equals("/cable")
                && request.parameter("room").isPresent()
                && request.header("Host").orElse("").startsWith("127.0.0.1:")
                && request.header("X-Api-Token").equals(Optional.of("abc"));
        return request.cookie("username").filter(name -> asExpected).map(Identity::named);
    }

    /** A channel whose subscription parameters say which streams to follow, what to send and whether to reject. */
    @CableChannel
    public static class Probe {
        private int ticks;

        @OnSubscribe
        void subscribed(
                CableSubscription subscription,
                Optional<List<String>> streams,
                Optional<List<String>> greetings,
                Optional<String> join) {
            if (subscription.param("reject").isPresent()) {
                subscription.reject();
            }
            streams.orElse(List.of()).forEach(subscription::streamFrom);
            greetings.orElse(List.of()).forEach(subscription::transmit);
            join.ifPresent(subscription::join);
        }

        @OnUnsubscribe
        void unsubscribed(CableSubscription subscription, String channel, Optional<String> report) {
            String text = "%s %s left after %d ticks"
                    .formatted(channel, subscription.param("id").orElse(""), ticks);
            report.ifPresent(stream -> publish(subscription.session(), stream, text));
        }

        @Action
        void tick(CableSubscription subscription) {
            subscription.transmit(Map.of("ticks", ++ticks));
        }

        @Action
        void echo(CableSubscription subscription, JsonObject data) {
            JsonValue value = data.get("value");
            subscription.transmit(value instanceof JsonString text ? text.getString() : value);
        }

        @Action
        void whoami(CableSubscription subscription, Identity identity) {
            String room = subscription.session().request().parameter("room").orElse("");
            subscription.transmit(Map.of("name", identity.name(), "room", room));
        }

        @Action
        void publish(CryoSession session, String stream, String text) {
            session.get(TOPICS, Topics.class).orElseThrow().get(stream).publish(text);
        }

        @Action
        void stop(CableSubscription subscription, String stream) {
            subscription.stopStream(stream);
        }

        @Action
        void join(CableSubscription subscription, String stream, String id) {
            subscription.join(stream, id, null);
        }

        @Action
        void leave(CableSubscription subscription) {
            subscription.leave();
        }
    }

    /** A channel that stores its count in the subscription, so that a restore brings the count back. */
    @CableChannel(restorable = true)
    public static class Restorable extends Probe {
        @Action
        @Override
        void tick(CableSubscription subscription) {
            int count = subscription.get("ticks", Integer.class).orElse(0) + 1;
            subscription.set("ticks", count);
            subscription.transmit(Map.of("ticks", count));
        }
    }

    /** A channel through which a JavaScript test drains the server or looks up a session. */
    @CableChannel
    public static class Control {
        private volatile CryoServer server;

        @Action
        void drain() {
            server.drain(Duration.ZERO);
        }

        @Action
        void find(CableSubscription subscription, String sid) {
            subscription.transmit(server.session(sid).isPresent() ? "open" : "gone");
        }
    }
}
