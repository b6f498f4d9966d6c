package io.cryo.internal.cdi;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import java.util.Optional;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.ConfigProvider;
import org.eclipse.microprofile.config.ConfigValue;

/** The settings as MicroProfile Config gives them. */
public final class ConfigSettings {
    private ConfigSettings() {}

    public static Settings of(Config config) {
        return new Settings(config.getPropertyNames(), key -> valueOf(config.getConfigValue(key), key));
    }

    static Settings ofContainer() {
        Settings settings = of(ConfigProvider.getConfig());
        settings.notApplicable(
                "a container listens, and does TLS, as its own configuration says",
                "cryo.host",
                "cryo.port",
                "cryo.ssl.key",
                "cryo.ssl.cert");
        settings.notApplicable("a container serves /metrics itself", "cryo.metrics.endpoint");
        // The servlet edge reads these, but perhaps after the node has warned about unknown keys.
        settings.text("cryo.transport");
        settings.text("cryo.limits.paused-readers");
        return settings;
    }

    private static Optional<String> valueOf(ConfigValue found, String key) {
        String raw = found.getRawValue();
        if (found.getValue() == null && raw != null && !raw.isBlank()) {
            throw new SettingException("Wrong setting " + key + ": its ${...} expression names nothing that is set");
        }
        return Optional.ofNullable(found.getValue());
    }
}
