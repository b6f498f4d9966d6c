package io.cryo.internal.bayeux;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.core.Core;
import java.time.Duration;
import java.util.List;

/**
 * The {@code cryo.bayeux.*} settings.
 *
 * @param timeout how long a connect is held
 * @param forwardedExt the fields of a publish's {@code ext} that reach subscribers
 */
record BayeuxSettings(
        boolean enabled,
        String path,
        Duration timeout,
        int maxRequestSize,
        int maxBatch,
        boolean allowAnonymous,
        boolean requireSignatures,
        String tokenField,
        List<String> forwardedExt) {

    static BayeuxSettings read(Core core) {
        Settings settings = core.settings();
        boolean requireSignatures = settings.flag("cryo.bayeux.require-signatures", false);
        if (requireSignatures && core.secret().isEmpty()) {
            throw new SettingException("cryo.bayeux.require-signatures needs cryo.secret to check them with");
        }
        String tokenField = settings.text("cryo.bayeux.token-field").orElse("token");
        List<String> forwardedExt = settings.list("cryo.bayeux.forward-ext");
        if (forwardedExt.contains(tokenField)) {
            throw new SettingException("cryo.bayeux.forward-ext", tokenField, "any field but the one with the token");
        }
        int defaultSize = Math.min(1 << 20, core.sessions().settings().maxMessageSize());
        return new BayeuxSettings(
                settings.flag("cryo.bayeux.enabled", core.isDemo()),
                settings.path("cryo.bayeux.path", "/faye"),
                settings.duration("cryo.bayeux.timeout", Duration.ofSeconds(45)),
                (int) settings.bytes("cryo.bayeux.max-request-size", defaultSize, 1, 64 << 20),
                settings.count("cryo.bayeux.max-batch-size", 1000),
                // The clients of faye-authentication show no token, and can do nothing without a signature.
                settings.flag("cryo.bayeux.allow-anonymous", core.isDemo() || requireSignatures),
                requireSignatures,
                tokenField,
                forwardedExt);
    }
}
