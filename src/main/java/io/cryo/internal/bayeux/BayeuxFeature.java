package io.cryo.internal.bayeux;

import io.cryo.bayeux.BayeuxSigner;
import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.topic.TopicHub;
import java.util.List;
import java.util.Optional;

/** Serves Faye and CometD clients at {@code cryo.bayeux.path}. */
public final class BayeuxFeature implements Feature {
    private static final BayeuxSigner NO_SIGNER = (channel, clientId, validity) -> {
        throw new IllegalStateException("Set cryo.secret to sign Bayeux channels");
    };

    @Override
    public List<Class<?>> services() {
        return List.of(BayeuxSigner.class);
    }

    @Override
    public void install(ServerContext server) {
        BayeuxSettings settings = BayeuxSettings.read(server);
        Optional<Signatures> signatures = server.secret().map(secret -> new Signatures(secret, server.timers()::now));
        server.provide(BayeuxSigner.class, signatures.isPresent() ? signatures.get() : NO_SIGNER);
        ClientScript.install(server, settings);
        if (!settings.enabled()) {
            return;
        }
        BayeuxContext context = new BayeuxContext(
                server,
                settings,
                server.service(TopicHub.class),
                new ClientRegistry(),
                new BayeuxReplies(settings.timeout()),
                new BayeuxExtensions(server),
                UnauthenticatedInput.of(server));
        MessageRouter router = new MessageRouter(context, new ChannelAccess(context, signatures));
        server.routes().addWebSocket(settings.path(), new BayeuxSocketRoute(context, router));
        server.routes().addHttpTree(settings.path(), new PollingRoute(context, router));
    }
}
