package io.cryo.internal.server;

import io.cryo.internal.bayeux.BayeuxFeature;
import io.cryo.internal.cable.CableFeature;
import io.cryo.internal.cluster.ClusterFeature;
import io.cryo.internal.console.ConsoleFeature;
import io.cryo.internal.cryo.CryoFeature;
import io.cryo.internal.feature.Demo;
import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.json.Json;
import io.cryo.internal.rpc.RpcFeature;
import io.cryo.internal.topic.TopicFeature;
import io.cryo.internal.util.OptionalApi;
import io.cryo.internal.web.ClientScriptFeature;
import jakarta.json.bind.Jsonb;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;

/** Lists the features of a node, each after those that it builds on, and prepares what they need. */
public final class Features {
    private Features() {}

    static List<Feature> builtIn() {
        return List.of(
                new CryoFeature(),
                new ClientScriptFeature(),
                new TopicFeature(),
                new ClusterFeature(),
                new RpcFeature(),
                new CableFeature(),
                new BayeuxFeature(),
                new ConsoleFeature());
    }

    /** Fails the start, and names the remedy, if a protocol that needs JSON-P is on and JSON-P is missing. */
    static void requireApis(ServerContext server) {
        for (String key : List.of("cryo.rpc.enabled", "cryo.cable.enabled", "cryo.bayeux.enabled")) {
            if (server.settings().flag(key, server.isDemo())) {
                OptionalApi.JSON_P.require(key);
                Json.requireProvider(key);
            }
        }
    }

    /** Takes the application's {@code @Cryo Jsonb}, if it has one, for as long as the node runs. */
    static void adoptJsonb(ServerContext server) {
        List<Jsonb> own = OptionalApi.JSON_B.isPresent() ? server.host().components(Jsonb.class) : List.of();
        if (own.size() > 1) {
            throw new IllegalArgumentException(
                    "The application has " + own.size() + " @Cryo beans of type Jsonb; keep one");
        }
        if (!own.isEmpty()) {
            server.onStop(Json.use(own.get(0)));
        }
    }

    /** Finds the demo, which only the WAR and the standalone jar contain. */
    static Optional<Demo> demo() {
        return ServiceLoader.load(Demo.class, Features.class.getClassLoader()).findFirst();
    }

    /** The interfaces that an application can inject, besides the server and the session. */
    public static List<Class<?>> services() {
        return builtIn().stream()
                .flatMap(feature -> feature.services().stream())
                .toList();
    }
}
