package io.cryo.internal.cdi;

import io.cryo.internal.config.ServiceLinks;
import io.cryo.internal.config.Settings;
import io.cryo.internal.config.SettingsFile;
import io.cryo.internal.config.SourceValue;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.stream.StreamSupport;
import org.eclipse.microprofile.config.Config;
import org.eclipse.microprofile.config.ConfigValue;

/** Builds the {@link Settings} from a MicroProfile {@link Config}. */
public final class ConfigSettings {
    private ConfigSettings() {}

    public static Settings of(Config config) {
        return of(config, System.getenv());
    }

    static Settings of(Config config, Map<String, String> environment) {
        Settings settings = new Settings(config.getPropertyNames(), name -> valueOf(config, name), environment);
        ClassLoader application = Thread.currentThread().getContextClassLoader();
        if (application != null) {
            SettingsFile.checkClassPath(application, settings::warn);
        }
        return settings;
    }

    private static Optional<SourceValue> valueOf(Config config, String name) {
        ConfigValue found;
        try {
            found = config.getConfigValue(name);
        } catch (IllegalArgumentException | NoSuchElementException cannotExpand) {
            // A generated password may look like a broken expression, so the raw text is passed on.
            return unexpanded(config, name);
        }
        String typed = found.getRawValue() == null ? found.getValue() : found.getRawValue();
        if (typed == null) {
            return Optional.empty();
        }
        SourceValue value = new SourceValue(typed, found.getValue());
        // A CRYO_PORT that Kubernetes has injected must not hide the cryo.port of a lower-ranked source.
        return ServiceLinks.isInjected(name, typed)
                ? unexpanded(config, name).or(() -> Optional.of(value))
                : Optional.of(value);
    }

    /**
     * Returns the raw value from the highest-ranked source that has one, and skips the variables that
     * {@link ServiceLinks} recognises.
     */
    private static Optional<SourceValue> unexpanded(Config config, String name) {
        return StreamSupport.stream(config.getConfigSources().spliterator(), false)
                .flatMap(source -> Optional.ofNullable(source.getValue(name)).stream())
                .filter(typed -> !ServiceLinks.isInjected(name, typed))
                .findFirst()
                .map(typed -> new SourceValue(typed, null));
    }
}
