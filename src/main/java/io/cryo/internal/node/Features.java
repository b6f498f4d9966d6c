package io.cryo.internal.node;

import io.cryo.internal.bayeux.BayeuxFeature;
import io.cryo.internal.cable.CableFeature;
import io.cryo.internal.core.Demo;
import io.cryo.internal.core.Feature;
import io.cryo.internal.cryo.CryoFeature;
import io.cryo.internal.rpc.RpcFeature;
import io.cryo.internal.topic.TopicFeature;
import io.cryo.internal.web.ClientScriptFeature;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;

/** The features of a node, each after those that it builds on. */
public final class Features {
    private Features() {}

    static List<Feature> builtIn() {
        return List.of(
                new CryoFeature(),
                new ClientScriptFeature(),
                new TopicFeature(),
                new RpcFeature(),
                new CableFeature(),
                new BayeuxFeature());
    }

    /** Only the WAR and the standalone jar hold the demo. */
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
