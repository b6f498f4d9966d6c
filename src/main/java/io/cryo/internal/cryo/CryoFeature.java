package io.cryo.internal.cryo;

import io.cryo.internal.config.Settings;
import io.cryo.internal.cryo.frame.Notices;
import io.cryo.internal.cryo.stream.StreamContext;
import io.cryo.internal.feature.Feature;
import io.cryo.internal.feature.ServerContext;
import java.time.Duration;

/** Installs the Cryo protocol: reads its settings, and serves Cryo 2, Cryo 3 and CAMP at {@code cryo.path}. */
public final class CryoFeature implements Feature {
    @Override
    public void install(ServerContext server) {
        Settings settings = server.settings();
        StreamContext streams = new StreamContext(
                settings.number("cryo.streams.max-open", 16, 1, 10_000),
                settings.duration("cryo.streams.idle-timeout", Duration.ofSeconds(60)),
                server.timers(),
                server.streaming(),
                server.completions());
        CryoContext context = new CryoContext(
                server,
                settings.choice("cryo.cale", CryoContext.CaleMode.OPTIONAL),
                settings.durationOrZero("cryo.resume.window", Duration.ZERO),
                streams,
                new EndedSids(server.timers()));
        server.authenticator().register(CryoRefusals.ALL);
        server.sessions().reserveErrorPrefixes(Notices.PREFIXES);
        server.routes().addWebSocket(server.cryoPath(), new RefusalByClose(server, new CryoRoute(context)));
    }
}
