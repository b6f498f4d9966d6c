package io.cryo.internal.broker.redis;

import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OptionalApi;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The settings that say where a Redis is and how to log in: a URL in one setting, and the settings {@code .password},
 * {@code .sentinel-password}, {@code .ca} and {@code .timeout} below it. This is not a record, because its
 * {@code toString} would show the passwords. The class loads without Lettuce.
 */
public final class RedisSettings {
    /** The setting that names the broker's Redis. */
    public static final String BROKER = "cryo.broker";

    private static final Log LOG = Log.of(RedisSettings.class);
    private static final String PASSWORD = ".password";
    private static final String SENTINEL_PASSWORD = ".sentinel-password";
    private static final String CA = ".ca";
    private static final String TIMEOUT = ".timeout";

    /** The name of the setting that holds the URL. */
    final String key;

    final RedisUrl url;
    final Optional<String> sentinelPassword;
    final Optional<PemFile> caFile;
    private final Optional<Supplier<String>> separatePassword;
    private final Duration timeout;

    private RedisSettings(Settings settings, String key, RedisUrl url) {
        this.key = key;
        this.url = url;
        separatePassword = settings.rotatingSecret(key + PASSWORD);
        sentinelPassword = settings.text(key + SENTINEL_PASSWORD);
        caFile = PemFile.ifSet(settings, key + CA);
        timeout = settings.duration(key + TIMEOUT, Duration.ofSeconds(5));
        if (caFile.isPresent() && !url.tls) {
            throw new SettingException(key + CA + " is set, but the URL in " + key + " does not start rediss");
        }
    }

    /**
     * Reads the Redis that a setting names, such as {@link #BROKER}. Reading it twice is harmless.
     *
     * @return empty if the setting is absent or {@code memory}; then call {@link #notApplicable} once
     * @throws SettingException if a value is wrong, or Lettuce is not on the class path
     */
    public static Optional<RedisSettings> read(Settings settings, String key) {
        Optional<RedisSettings> redis = settings.text(key)
                .filter(value -> !value.equalsIgnoreCase("memory"))
                .map(value -> new RedisSettings(settings, key, parse(key, value)));
        if (redis.isPresent() && !OptionalApi.isLoadable("io.lettuce.core.RedisClient")) {
            throw new SettingException(key + " names a Redis server, but its client is not on the class path:"
                    + " add the dependency io.lettuce:lettuce-core, version 7");
        }
        return redis;
    }

    /** Declares the settings below an unused key, so that giving one earns a warning with the reason. */
    public static void notApplicable(Settings settings, String key, String reason) {
        settings.notApplicable(reason, key + PASSWORD, key + SENTINEL_PASSWORD, key + CA, key + TIMEOUT);
    }

    /** How long Redis may be silent before a connection counts as dead. */
    public Duration timeout() {
        return timeout;
    }

    /**
     * The user's name, if there is one. If the URL has only one word before the {@code @}, Redis's clients take it for
     * the password. So does this, unless the password comes from elsewhere.
     */
    Optional<String> user(boolean passwordIsSupplied) {
        boolean named = url.login.size() == 2 || separatePassword.isPresent() || passwordIsSupplied;
        return Optional.of(url.login.get(0)).filter(word -> named && !word.isEmpty());
    }

    /** The password from the settings or the URL. If it is in a file, the file is read again. */
    Optional<String> password() {
        return separatePassword
                .map(Supplier::get)
                .or(() -> Optional.of(url.login.get(url.login.size() - 1)).filter(word -> !word.isEmpty()));
    }

    /** Logs what weakens the connection or has no effect. */
    void warn(boolean passwordIsSupplied) {
        if (url.tls && url.verification == RedisUrl.Verification.NONE) {
            LOG.warn(key + " has verifyPeer=NONE: Redis's certificate is not checked, so whoever can intercept the"
                    + " connection can read the password and every message. Name its authority in " + key + CA
                    + " instead");
        } else if (url.tls && url.verification == RedisUrl.Verification.CA) {
            LOG.warn(key + " has verifyPeer=CA: any certificate of a trusted authority is accepted, whichever host it"
                    + " names");
        }
        List<String> ignored = url.ignoredParameters();
        if (!ignored.isEmpty()) {
            LOG.warn("These parameters of the URL in " + key + " have no effect: " + String.join(", ", ignored));
        }
        boolean passwordInUrl = url.login.size() == 2 && !url.login.get(1).isEmpty();
        if (passwordIsSupplied && (separatePassword.isPresent() || passwordInUrl)) {
            LOG.warn("The password in the settings of " + key + " has no effect: a BrokerPassword bean supplies it");
        }
    }

    private static RedisUrl parse(String key, String value) {
        try {
            return new RedisUrl(value);
        } catch (IllegalArgumentException quotesThePassword) {
            throw new SettingException("Wrong setting " + key + " (not shown, as it may hold a password): expected "
                    + (key.equals(BROKER) ? "memory, " : "")
                    + "redis://host:6379/0, rediss://host:6379/0 or redis-sentinel://host:26379,host:26379/0#master."
                    + " Put an IPv6 address in brackets. verifyPeer is FULL, CA or NONE."
                    + " Percent-encode a password in the URL, or set " + key + PASSWORD);
        }
    }
}
