package io.cryo.runtimes;

import io.cryo.Protocol;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import java.util.concurrent.atomic.AtomicInteger;

/** Cryo clients of the shared application, which takes a user's name as that user's token. */
final class CryoClients {
    private static final AtomicInteger USERS = new AtomicInteger();

    private CryoClients() {}

    static String newUser() {
        return "user-number-" + USERS.incrementAndGet();
    }

    static RawCryoClient connect(Deployed app) {
        return connect(app, newUser());
    }

    static RawCryoClient connect(Deployed app, String token) {
        return RawCryoClient.connect(app.ws("/cryo").toString(), Sid.fresh(Protocol.CRYO_2), token);
    }

    /** The URL with which a new Cryo 2 client would connect to that path. */
    static String url(Deployed app, String path, String token) {
        return app.ws(path) + "?" + Sid.fresh(Protocol.CRYO_2).query(token);
    }

    static String ask(RawCryoClient client, String text) {
        client.sendText(text);
        return client.nextText();
    }

    /** What the application has recorded of a user's sessions. */
    static String journal(Deployed app, String user) {
        try (RawCryoClient other = connect(app)) {
            return ask(other, "/journal " + user);
        }
    }
}
