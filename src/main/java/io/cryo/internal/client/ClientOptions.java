package io.cryo.internal.client;

import io.cryo.Protocol;
import io.cryo.client.ClientListener;
import io.cryo.internal.client.socket.HttpProxy;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/** The options of one Java client, as set on its {@code ClientBuilder}. */
public record ClientOptions(
        URI address,
        @Nullable Supplier<String> tokens,
        boolean tokenInSubprotocol,
        Protocol protocol,
        boolean cale,
        Map<String, String> headers,
        @Nullable SSLContext tls,
        @Nullable HttpProxy proxy,
        ClientJson json,
        List<ClientListener> listeners,
        boolean reconnects,
        boolean retriesFirstAttempt,
        Duration firstDelay,
        Duration longestDelay,
        Duration connectTimeout,
        Duration callTimeout,
        Duration keepAliveInterval,
        int maxMessageSize,
        long sendBuffer) {
    static final Duration CLOSE_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration MIN_SEND_TIMEOUT = Duration.ofMinutes(1);

    boolean isCryo2() {
        return protocol == Protocol.CRYO_2;
    }

    /**
     * How long a write or an acknowledgement may take. This is longer than the heartbeat needs to notice a dead link,
     * so that the messages on such a link are resent and do not time out.
     */
    Duration sendTimeout() {
        Duration beyondHeartbeat = keepAliveInterval.multipliedBy(3);
        return beyondHeartbeat.compareTo(MIN_SEND_TIMEOUT) > 0 ? beyondHeartbeat : MIN_SEND_TIMEOUT;
    }
}
