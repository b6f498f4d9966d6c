package io.cryo.internal.broker.redis;

import io.cryo.internal.config.SettingException;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.TimeoutOptions;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.metrics.CommandLatencyRecorder;
import io.lettuce.core.output.ValueListOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.protocol.ProtocolVersion;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.lettuce.core.resource.ClientResources;
import io.netty.resolver.DefaultAddressResolverGroup;
import io.netty.util.concurrent.GlobalEventExecutor;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Owns Lettuce's client and threads, and opens connections to the current master. Its methods block. */
final class Connector implements AutoCloseable {
    private static final int STOP_SECONDS = 2;

    private final RedisURI uri;
    private final List<String> secrets = new ArrayList<>();
    private final ClientResources resources;
    private final RedisClient client;

    Connector(RedisSettings settings, ThreadFactory threads) {
        uri = parse(settings.address);
        configure(uri, settings.user, settings.password, settings.timeout);
        for (RedisURI sentinel : uri.getSentinels()) {
            sentinel.applySsl(uri);
            configure(sentinel, Optional.empty(), settings.sentinelPassword, settings.timeout);
        }
        ClientOptions options = options(settings);
        resources = ClientResources.builder()
                .threadFactoryProvider(pool -> threads)
                .ioThreadPoolSize(2)
                .computationThreadPoolSize(2)
                .addressResolverGroup(DefaultAddressResolverGroup.INSTANCE)
                .commandLatencyRecorder(CommandLatencyRecorder.disabled())
                .build();
        client = RedisClient.create(resources);
        client.setOptions(options);
    }

    private static RedisURI parse(String url) {
        try {
            return RedisURI.create(url);
        } catch (RuntimeException quotesTheUrl) {
            throw RedisSettings.wrongUrl();
        }
    }

    private void configure(RedisURI target, Optional<String> user, Optional<String> password, Duration timeout) {
        target.setTimeout(timeout);
        password.ifPresent(secret -> {
            secrets.add(secret);
            target.setAuthentication(user.orElse(null), secret.toCharArray());
        });
    }

    private ClientOptions options(RedisSettings settings) {
        SslOptions.Builder ssl = SslOptions.builder().jdkSslProvider();
        if (settings.caFile.isPresent()) {
            if (!uri.isSsl()) {
                throw new SettingException("cryo.broker.ca is set, but the URL in cryo.broker does not start rediss");
            }
            List<X509Certificate> trusted = settings.caFile.get().certificates();
            ssl.sslContext(context -> context.trustManager(trusted));
        }
        // Lettuce's own reconnecting would resend commands and hide the outage, and both lose messages silently.
        return ClientOptions.builder()
                .autoReconnect(false)
                .protocolVersion(ProtocolVersion.RESP2)
                .timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
                .socketOptions(
                        SocketOptions.builder().connectTimeout(settings.timeout).build())
                .sslOptions(ssl.build())
                .build();
    }

    int database() {
        return uri.getDatabase();
    }

    /** Runs brief tasks off the I/O threads. */
    Executor executor() {
        return resources.eventExecutorGroup();
    }

    /** Asks the sentinels itself, because Lettuce's lookup logs their URLs and starts threads that never end. */
    RedisURI findMaster() {
        if (uri.getSentinels().isEmpty()) {
            return uri;
        }
        RedisException failure = new RedisConnectionException("No sentinel knows " + uri.getSentinelMasterId());
        for (RedisURI sentinel : uri.getSentinels()) {
            try {
                List<String> address = askForMaster(sentinel);
                if (address.size() == 2) {
                    return RedisURI.Builder.redis(address.get(0), Integer.parseInt(address.get(1)))
                            .withSsl(uri)
                            .withAuthentication(uri)
                            .withDatabase(uri.getDatabase())
                            .withTimeout(uri.getTimeout())
                            .build();
                }
            } catch (RedisException unreachable) {
                failure = unreachable;
            }
        }
        throw failure;
    }

    private List<String> askForMaster(RedisURI sentinel) {
        CommandArgs<String, String> question = new CommandArgs<>(StringCodec.UTF8)
                .add("get-master-addr-by-name")
                .add(uri.getSentinelMasterId());
        try (StatefulRedisConnection<String, String> connection = client.connect(sentinel)) {
            return connection.sync().dispatch(CommandType.SENTINEL, new ValueListOutput<>(StringCodec.UTF8), question);
        }
    }

    StatefulRedisConnection<byte[], byte[]> connect(RedisURI master) {
        return client.connect(ByteArrayCodec.INSTANCE, master);
    }

    StatefulRedisPubSubConnection<byte[], byte[]> connectPubSub(RedisURI master) {
        return client.connectPubSub(ByteArrayCodec.INSTANCE, master);
    }

    /** The hosts and ports, for a log. */
    String address() {
        return (uri.getSentinels().isEmpty() ? List.of(uri) : uri.getSentinels())
                .stream().map(each -> each.getHost() + ":" + each.getPort()).collect(Collectors.joining(","));
    }

    /** A failure's root cause without any password, which Redis quotes in some of its errors. */
    String describe(Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        String text = root.getMessage() == null ? root.toString() : root.getMessage();
        text = text.replaceAll("(?s), with args beginning with.*", "");
        for (String secret : secrets) {
            text = text.replace(secret, "<hidden>");
        }
        return text;
    }

    @Override
    public void close() {
        client.shutdown(0, STOP_SECONDS, TimeUnit.SECONDS);
        resources.shutdown(0, STOP_SECONDS, TimeUnit.SECONDS).awaitUninterruptibly(STOP_SECONDS, TimeUnit.SECONDS);
        try {
            // Netty reports the end of its threads on one of its own, which lingers for a second.
            GlobalEventExecutor.INSTANCE.awaitInactivity(STOP_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        } catch (IllegalStateException ignored) {
            // It never started.
        }
    }
}
