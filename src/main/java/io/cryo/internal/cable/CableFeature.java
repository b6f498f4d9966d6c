package io.cryo.internal.cable;

import io.cryo.SessionClosed;
import io.cryo.cable.Cable;
import io.cryo.internal.auth.Authenticator;
import io.cryo.internal.auth.SecretDigest;
import io.cryo.internal.cable.rpc.RpcSettings;
import io.cryo.internal.cluster.ClusterSignals;
import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Routes;
import io.cryo.internal.topic.TopicHub;
import io.cryo.topic.TopicUnsubscribed;
import java.util.List;
import java.util.Optional;

/** Serves Action Cable, AnyCable's extensions, server-sent events and the HTTP API for back ends. */
public final class CableFeature implements Feature {
    @Override
    public List<Class<?>> services() {
        return List.of(Cable.class);
    }

    @Override
    public void install(ServerContext server) {
        CableSettings settings = CableSettings.read(server.settings(), server.isDemo());
        CableSecrets secrets = new CableSecrets(server.settings(), server.secret());
        TopicHub hub = server.service(TopicHub.class);
        UserAliases names = new UserAliases(settings.adapters().contains(CableSettings.Adapter.RAILS));
        SavedSessionStore savedSessions = new SavedSessionStore(server, settings.restoreWindow(), names);
        RemoteDisconnects disconnects =
                new RemoteDisconnects(server.service(ClusterSignals.class), server.sessions(), savedSessions, names);
        server.provide(Cable.class, new CableService(secrets, new TokenIssuer(server), disconnects));
        Optional<RpcSettings> rpc =
                RpcSettings.read(server.settings(), server.budget().limit());
        ChannelRegistry channels = new ChannelRegistry(
                server.host(), new BuiltInChannels(server.host(), hub, settings, secrets), rpc.isPresent());
        RedisAdapters redisAdapters = new RedisAdapters(server.settings(), settings);
        if (!settings.enabled()) {
            channels.warnIfUnserved();
            server.settings().notApplicable("cryo.cable.enabled is false", RpcSettings.URL, CableSettings.ADAPTERS);
            return;
        }
        savedSessions.listen();
        disconnects.listen();
        server.sessions().addListener(CableFeature::onSessionEvent);
        Optional<RemoteBackEnd> backEnd = rpc.map(given -> new RemoteBackEnd(server, given, secrets.rpcKey));
        backEnd.ifPresent(started -> server.onStop(started::stop));
        CableContext context = new CableContext(
                server,
                hub,
                settings,
                channels,
                savedSessions,
                disconnects,
                backEnd,
                new CableMeters(server.meters(), server.sessions()));
        addRoutes(context, secrets, new BackEndApi(context));
        redisAdapters.install(context);
    }

    private static void onSessionEvent(Object event) {
        // Session.onEnd would be too late: its hooks run in reverse order, so the session-scoped beans that a channel's
        // @OnUnsubscribe method uses would already be destroyed.
        if (event instanceof SessionClosed closed) {
            CableHandler.of(closed.session()).ifPresent(CableHandler::finish);
        } else if (event instanceof TopicUnsubscribed left) {
            CableHandler.of(left.session())
                    .ifPresent(handler ->
                            handler.subscriptions().all().forEach(each -> each.onTopicUnsubscribed(left.topic())));
        }
    }

    private static void addRoutes(CableContext context, CableSecrets secrets, BackEndApi api) {
        CableSettings settings = context.settings();
        Routes routes = context.server().routes();
        // The demo's routes are open only while no key is set. Otherwise an open route would bypass a guarded one.
        boolean open = context.server().isDemo() && secrets.broadcastKey.isEmpty() && secrets.apiKey.isEmpty();
        Authenticator authenticator = context.server().authenticator();
        BearerKey broadcastKey = new BearerKey(
                "cryo.cable.broadcast-key", secrets.broadcastKey.map(SecretDigest::of), open, authenticator);
        BearerKey apiKey =
                new BearerKey("cryo.cable.api-key", secrets.apiKey.map(SecretDigest::of), open, authenticator);
        routes.addWebSocket(settings.path(), new CableSocketRoute(context));
        settings.eventsPath().ifPresent(path -> routes.addHttp(path, new SseRoute(context)));
        settings.broadcastPath().ifPresent(path -> routes.addHttp(path, broadcastKey.guard(api::publish)));
        settings.apiPath().map(path -> path.equals("/") ? "" : path).ifPresent(path -> {
            routes.addHttp(path + "/publish", apiKey.guard(api::publish));
            String presence = path + "/presence";
            routes.addHttpTree(presence, apiKey.guard(exchange -> api.members(exchange, presence)));
        });
    }
}
