package io.cryo.runtimes.app.bayeux;

import io.cryo.Cryo;
import io.cryo.CryoSession;
import io.cryo.bayeux.BayeuxMessage;
import io.cryo.bayeux.BayeuxService;
import io.cryo.bayeux.BayeuxSigner;
import io.cryo.bayeux.IncomingExtension;
import io.cryo.bayeux.OutgoingExtension;
import io.cryo.bayeux.PublicChannels;
import io.cryo.topic.TopicAction;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Map;

/** One bean of each kind that Bayeux has. */
public final class BayeuxBeans {
    private BayeuxBeans() {}

    @Cryo
    @ApplicationScoped
    public static class Open implements PublicChannels {
        @Override
        public boolean isPublic(String channel, TopicAction action) {
            return channel.startsWith("/browser/");
        }
    }

    /** Replaces the data {@code "who"} with the name behind the injected session. */
    @Cryo
    @ApplicationScoped
    public static class Naming implements IncomingExtension {
        @Inject
        CryoSession session;

        @Override
        public void incoming(BayeuxMessage message) {
            if (message.json().getString("data", "").equals("who")) {
                message.set("data", Map.of("user", session.identity().name()));
            }
        }
    }

    @Cryo
    @ApplicationScoped
    public static class Stamping implements OutgoingExtension {
        @Override
        public void outgoing(BayeuxMessage message) {
            message.setExt("stamp", "test");
        }
    }

    @Cryo
    @ApplicationScoped
    public static class Signing implements BayeuxService {
        @Inject
        BayeuxSigner signer;

        @Override
        public String channel() {
            return "/service/sign";
        }

        @Override
        public Object call(CryoSession session, BayeuxMessage request) {
            return signer.sign(request.json().getString("data"), request.json().getString("clientId"));
        }
    }
}
