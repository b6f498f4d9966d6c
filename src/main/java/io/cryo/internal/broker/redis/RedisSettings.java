package io.cryo.internal.broker.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import java.net.URLDecoder;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Where Redis is. Not a record, whose {@code toString} would show the passwords. It loads without Lettuce. */
public final class RedisSettings {
    private static final String PASSWORD = "cryo.broker.password";
    private static final String SENTINEL_PASSWORD = "cryo.broker.sentinel-password";
    private static final String CA = "cryo.broker.ca";
    private static final String PREFIX = "cryo.broker.prefix";
    private static final String TIMEOUT = "cryo.broker.timeout";
    private static final String HOST = "([\\w.-]+|\\[[0-9a-f:.]+])(:\\d{1,5})?";
    /** An {@code @} anywhere else means a password that is not escaped, parts of which would be taken for the host. */
    private static final Pattern URL = Pattern.compile("(?i)(?<scheme>rediss?(-sentinel)?)://((?<login>[^@/?#]*)@)?"
            + "(?<rest>" + HOST + "(," + HOST + ")*([/?#][^@]*)?)");

    /** The URL without its user and password. */
    final String address;

    final Optional<String> user;
    final Optional<String> password;
    final Optional<String> sentinelPassword;
    final Optional<PemFile> caFile;
    final String prefix;
    final Duration timeout;

    private RedisSettings(Matcher url, Settings settings) {
        address = url.group("scheme").toLowerCase(Locale.ROOT) + "://" + url.group("rest");
        String[] login = Objects.requireNonNullElse(url.group("login"), "").split(":", 2);
        Optional<String> separate = settings.text(PASSWORD);
        // A lone word is the password, as Redis's clients have it, unless that is set apart.
        user = login.length == 2 || separate.isPresent() ? decode(login[0]) : Optional.empty();
        password = separate.or(() -> decode(login[login.length - 1]));
        sentinelPassword = settings.text(SENTINEL_PASSWORD);
        caFile = PemFile.ifSet(settings, CA);
        prefix = settings.parsed(
                PREFIX,
                "cryo",
                "up to 64 letters, digits, dots, dashes and underscores",
                value -> Optional.of(value).filter(word -> word.matches("[A-Za-z0-9._-]{1,64}")));
        timeout = settings.duration(TIMEOUT, Duration.ofSeconds(5));
    }

    /** Empty if the broker is the one in memory. */
    public static Optional<RedisSettings> read(Settings settings) {
        String value = settings.text("cryo.broker").orElse("memory");
        if (value.equalsIgnoreCase("memory")) {
            settings.notApplicable("cryo.broker is memory", PASSWORD, SENTINEL_PASSWORD, CA, PREFIX, TIMEOUT);
            return Optional.empty();
        }
        Matcher url = URL.matcher(value);
        if (!url.matches()) {
            throw wrongUrl();
        }
        return Optional.of(new RedisSettings(url, settings));
    }

    private static Optional<String> decode(String part) {
        try {
            return Optional.of(URLDecoder.decode(part.replace("+", "%2B"), UTF_8))
                    .filter(text -> !text.isEmpty());
        } catch (IllegalArgumentException quotesThePassword) {
            throw wrongUrl();
        }
    }

    static SettingException wrongUrl() {
        return new SettingException("Wrong setting cryo.broker (not shown, as it may hold a password): expected memory,"
                + " redis://host:6379/0, rediss://host:6379/0 or redis-sentinel://host:26379,host:26379/0#master."
                + " Percent-encode a password in the URL, or set " + PASSWORD);
    }
}
