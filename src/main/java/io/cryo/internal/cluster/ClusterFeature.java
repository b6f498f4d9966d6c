package io.cryo.internal.cluster;

import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.topic.InternalTopics;
import io.cryo.internal.topic.UserDirectory;

/** Provides {@link ClusterSignals}, {@link KeyValueStores} and the {@link UserDirectory}. It needs the topics. */
public final class ClusterFeature implements Feature {
    @Override
    public void install(ServerContext server) {
        server.provide(ClusterSignals.class, new ClusterSignals(server.service(InternalTopics.class)));
        server.provide(KeyValueStores.class, new KeyValueStores(server));
        server.provide(UserDirectory.class, new ClusterUsers(server));
    }
}
