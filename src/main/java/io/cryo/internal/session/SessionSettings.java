package io.cryo.internal.session;

import io.cryo.internal.config.Settings;
import io.cryo.internal.session.outbox.Backpressure;
import io.cryo.internal.transport.Payload;
import java.time.Duration;

/**
 * The settings that hold for sessions of every protocol.
 *
 * @param messagesPerSecond 0 for no limit
 * @param bytesPerSecond 0 for no limit
 */
public record SessionSettings(
        Duration keepAliveInterval,
        Duration ackTimeout,
        Duration writeTimeout,
        Duration closeTimeout,
        int maxMessageSize,
        long maxUnhandledBytes,
        int maxSessions,
        int maxSessionsPerUser,
        int messagesPerSecond,
        long bytesPerSecond,
        Backpressure backpressure) {

    public static SessionSettings read(Settings settings) {
        return new SessionSettings(
                settings.duration("cryo.keep-alive-interval", Duration.ofSeconds(15)),
                settings.duration("cryo.ack-timeout", Duration.ofMillis(2500)),
                settings.duration("cryo.write-timeout", Duration.ofSeconds(30)),
                settings.duration("cryo.close-timeout", Duration.ofSeconds(3)),
                (int) settings.bytes("cryo.max-message-size", 16 << 20, 1, 1 << 30),
                settings.bytes("cryo.limits.unhandled-bytes", 1 << 20),
                settings.count("cryo.limits.sessions", 100_000),
                settings.count("cryo.limits.sessions-per-user", 10_000),
                settings.number("cryo.limits.messages-per-second", 0, 0, Integer.MAX_VALUE),
                settings.bytes("cryo.limits.bytes-per-second", 0, 0, Long.MAX_VALUE),
                Backpressure.read(settings));
    }

    /** Throws {@link IllegalArgumentException} if an outgoing message is above {@code cryo.max-message-size}. */
    public void requireLegalSize(Payload payload) {
        if (payload.size() > maxMessageSize) {
            throw new IllegalArgumentException(
                    "A message of " + payload.size() + " bytes is above cryo.max-message-size, " + maxMessageSize);
        }
    }

    boolean limitsRates() {
        return messagesPerSecond > 0 || bytesPerSecond > 0;
    }
}
