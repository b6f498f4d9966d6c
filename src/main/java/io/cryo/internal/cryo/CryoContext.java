package io.cryo.internal.cryo;

import io.cryo.internal.cryo.stream.StreamContext;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.session.SessionSettings;
import java.time.Duration;

/**
 * The settings and services that all Cryo connections of a node share.
 *
 * @param resumeWindow zero if sessions end with their link
 */
record CryoContext(
        ServerContext server, CaleMode cale, Duration resumeWindow, StreamContext streams, EndedSids endedSids) {
    enum CaleMode {
        OFF,
        OPTIONAL,
        REQUIRED
    }

    SessionSettings limits() {
        return server.sessions().settings();
    }
}
