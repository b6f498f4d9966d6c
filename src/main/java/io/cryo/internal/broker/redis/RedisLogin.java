package io.cryo.internal.broker.redis;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.topic.BrokerPassword;
import io.lettuce.core.RedisConnectionException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The user and the password for each connection, from the settings or from the application's bean. Thread-safe. */
final class RedisLogin {
    private final RedisSettings settings;
    private final Host host;
    private final Optional<BrokerPassword> bean;
    private volatile Optional<String> lastPassword = Optional.empty();

    RedisLogin(RedisSettings settings, Host host) {
        this.settings = settings;
        this.host = host;
        List<BrokerPassword> beans =
                settings.key.equals(RedisSettings.BROKER) ? host.components(BrokerPassword.class) : List.of();
        if (beans.size() > 1) {
            throw new SettingException("There may be one BrokerPassword bean, but there are "
                    + beans.stream().map(each -> each.getClass().getName()).toList());
        }
        bean = beans.stream().findFirst();
        settings.warn(bean.isPresent());
    }

    Optional<String> user() {
        return settings.user(bean.isPresent());
    }

    /**
     * Obtains the password, which may block. A bean or file that fails now may work at the next attempt, so its failure
     * is thrown as a failure to connect.
     */
    Optional<String> password() {
        Optional<String> password;
        try {
            password = bean.isPresent() ? Optional.of(ask(bean.get())) : settings.password();
        } catch (RuntimeException | LinkageError failure) {
            throw new RedisConnectionException("The password could not be obtained: " + failure);
        }
        lastPassword = password;
        return password;
    }

    private String ask(BrokerPassword source) {
        AtomicReference<@Nullable String> answer = new AtomicReference<>();
        host.inRequestScope(() -> answer.set(source.get()));
        return Optional.ofNullable(answer.get())
                .filter(text -> !text.isEmpty())
                .orElseThrow(() -> new IllegalStateException("The BrokerPassword bean returned no password"));
    }

    /** The text without any password. */
    String hideIn(String text) {
        return Log.hide(text, lastPassword.orElse(""), settings.sentinelPassword.orElse(""));
    }
}
