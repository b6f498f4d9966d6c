package io.cryo.internal.bayeux;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.ServerContext;
import java.time.Duration;
import java.util.List;

/**
 * The {@code cryo.bayeux.*} settings.
 *
 * @param timeout how long a connect is held
 * @param maxReadSize the largest body or frame that is read. If one is larger than {@code maxRequestSize}, each of its
 *     messages only gets an error
 * @param forwardedExt the fields of a publish's {@code ext} that reach subscribers
 */
record BayeuxSettings(
        boolean enabled,
        String path,
        Duration timeout,
        int maxRequestSize,
        int maxReadSize,
        int maxBatch,
        boolean allowAnonymous,
        boolean requireSignatures,
        String tokenField,
        List<String> forwardedExt,
        List<String> publicChannels) {
    private static final String REQUEST_SIZE = "cryo.bayeux.max-request-size";
    private static final String PUBLIC_CHANNELS = "cryo.bayeux.public-channels";
    private static final int LARGEST = 64 << 20;

    static BayeuxSettings read(ServerContext server) {
        Settings settings = server.settings();
        boolean requireSignatures = settings.flag("cryo.bayeux.require-signatures", false);
        if (requireSignatures && server.secret().isEmpty()) {
            throw new SettingException("cryo.bayeux.require-signatures needs cryo.secret to check them with");
        }
        String tokenField = settings.text("cryo.bayeux.token-field").orElse("token");
        List<String> forwardedExt = settings.list("cryo.bayeux.forward-ext");
        if (forwardedExt.contains(tokenField)) {
            throw new SettingException("cryo.bayeux.forward-ext", tokenField, "any field but the one with the token");
        }
        List<String> publicChannels = settings.list(PUBLIC_CHANNELS);
        for (String channel : publicChannels) {
            if (!ChannelNames.isNameOrPattern(channel, ClientFamily.COMETD)) {
                throw new SettingException(PUBLIC_CHANNELS, channel, "channels or patterns such as /chat/* or /**");
            }
        }
        int messageSize = Math.min(server.sessions().settings().maxMessageSize(), LARGEST);
        int requestSize = (int) settings.bytes(REQUEST_SIZE, Math.min(1 << 20, messageSize), 1, LARGEST);
        // An operator who sets the request size expects that nothing larger is read.
        int defaultReadSize = settings.text(REQUEST_SIZE).isPresent() ? requestSize : messageSize;
        return new BayeuxSettings(
                settings.flag("cryo.bayeux.enabled", server.isDemo()),
                settings.path("cryo.bayeux.path", "/faye"),
                settings.duration("cryo.bayeux.timeout", Duration.ofSeconds(45)),
                requestSize,
                (int) settings.bytes("cryo.bayeux.max-read-size", defaultReadSize, requestSize, LARGEST),
                settings.count("cryo.bayeux.max-batch-size", 1000),
                // Clients of faye-authentication send no token, and without a signature they can do nothing.
                settings.flag("cryo.bayeux.allow-anonymous", server.isDemo() || requireSignatures),
                requireSignatures,
                tokenField,
                forwardedExt,
                publicChannels);
    }
}
