package io.cryo.runtimes.app;

import io.cryo.Box;
import io.cryo.Cryo;
import io.cryo.CryoExtension;
import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.ServerStarted;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;

/** Each extension signs the incoming texts that start with {@code sign:}, and leaves all others alone. */
@ApplicationScoped
public class Extensions {
    @Inject
    CryoServer server;

    void register(@Observes ServerStarted started, Middle middle) {
        server.registerExtension(middle);
    }

    public abstract static class Signer implements CryoExtension {
        @Override
        public boolean afterReceiveText(CryoSession session, Box<String> message) {
            if (message.get().startsWith("sign:")) {
                message.set(message.get() + " " + name());
            }
            return !message.get().startsWith("sign:drop");
        }
    }

    @Cryo
    @Priority(3)
    @ApplicationScoped
    public static class Last extends Signer {
        @Override
        public String name() {
            return "last";
        }
    }

    @Priority(2)
    @ApplicationScoped
    public static class Middle extends Signer {
        @Override
        public String name() {
            return "middle";
        }
    }

    @Cryo
    @Priority(1)
    @ApplicationScoped
    public static class Opening extends Signer {
        @Override
        public String name() {
            return "opening";
        }
    }

    /** Lacks a scope, so that CDI does not find it. */
    @Cryo
    public static class Forgotten extends Signer {
        @Override
        public String name() {
            return "forgotten";
        }
    }
}
