package io.cryo.internal.broker.redis;

import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OwnedThreads;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.SocketOptions;
import io.lettuce.core.SslOptions;
import io.lettuce.core.SslVerifyMode;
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
import io.netty.util.internal.InternalThreadLocalMap;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Opens Lettuce connections to one Redis, whether it is a single server, behind Sentinel or a cluster, and owns their
 * threads. A connection speaks RESP2 and never reconnects or follows a redirection: after a failure, close it and ask
 * for another. Safe from any thread; the methods that connect block, and throw {@link RedisException}.
 */
public final class RedisConnector implements AutoCloseable {
    private static final Log LOG = Log.of(RedisConnector.class);
    private static final int STOP_SECONDS = 2;
    private static final Duration THREADS_TIMEOUT = Duration.ofSeconds(5);
    /**
     * Redis's errors that waiting does not cure. Only the first three have codes of their own, so the others are known
     * by their text.
     */
    private static final Pattern WRONG_SETTING = Pattern.compile(
            "^(WRONGPASS|NOAUTH|NOPERM|ERR (AUTH|DB|SELECT|invalid password))|ERR ACL failure|The user executing");

    /** An open connection to a master, and what it said of itself. */
    record Master(RedisAddress address, StatefulRedisConnection<byte[], byte[]> connection, ServerInfo info) {}

    /** The server that was reached is a replica. */
    @SuppressWarnings("serial")
    static final class NotMasterException extends RedisConnectionException {
        NotMasterException(RedisAddress server) {
            super(server + " is a replica, not a master");
        }
    }

    private final RedisSettings settings;
    private final RedisUrl url;
    private final RedisLogin login;
    private final OwnedThreads threads;
    private final ClientResources resources;
    private final RedisClient client;
    private final AtomicInteger attempts = new AtomicInteger();
    /** The nodes that a cluster named last, through which it can be found when those in the URL are down. */
    private volatile List<RedisAddress> clusterNodes = List.of();

    /** Starts the client, but opens no connection yet. The connector must be closed. */
    public RedisConnector(RedisSettings settings, Host host) {
        this.settings = settings;
        url = settings.url;
        login = new RedisLogin(settings, host);
        ClientOptions options = options();
        threads = new OwnedThreads(host.threads(), "cryo-redis");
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

    private ClientOptions options() {
        SslOptions.Builder ssl = SslOptions.builder().jdkSslProvider();
        if (url.tls) {
            HostNameTrust trust = new HostNameTrust(
                    settings.caFile.map(PemFile::certificates).orElse(List.of()),
                    url.sentinelMaster.isPresent()
                            ? List.of()
                            : url.hosts.stream().map(RedisAddress::host).toList());
            ssl.sslContext(context -> context.trustManager(trust));
        }
        // Lettuce's own reconnecting would resend commands and hide the outage, and both lose messages silently.
        return ClientOptions.builder()
                .autoReconnect(false)
                .protocolVersion(ProtocolVersion.RESP2)
                .timeoutOptions(TimeoutOptions.builder().timeoutCommands(false).build())
                .socketOptions(SocketOptions.builder()
                        .connectTimeout(settings.timeout())
                        .build())
                .sslOptions(ssl.build())
                .build();
    }

    /** A connection to the master; in a cluster, to the one that holds the key. It needs the command {@code INFO}. */
    public StatefulRedisConnection<byte[], byte[]> connect(String key) {
        return connectToMaster(key).connection();
    }

    /** A connection for subscribing: to the master, or to any node of a cluster, since each hears every PUBLISH. */
    public StatefulRedisPubSubConnection<byte[], byte[]> connectPubSub() {
        return url.sentinelMaster.isPresent() ? connectPubSub(askSentinels()) : tryEach(this::connectPubSub);
    }

    StatefulRedisPubSubConnection<byte[], byte[]> connectPubSub(RedisAddress server) {
        return client.connectPubSub(ByteArrayCodec.INSTANCE, uriOf(server));
    }

    Master connectToMaster(String key) {
        Master master = url.sentinelMaster.isPresent() ? open(askSentinels()) : tryEach(seed -> locate(seed, key));
        if (master.info().isReplica()) {
            master.connection().close();
            throw new NotMasterException(master.address());
        }
        return master;
    }

    private Master locate(RedisAddress seed, String key) {
        Master asked = open(seed);
        if (!asked.info().isCluster() && url.hosts.size() == 1 && seed.equals(url.hosts.get(0))) {
            clusterNodes = List.of();
            return asked;
        }
        ClusterSlots slots;
        try (StatefulRedisConnection<byte[], byte[]> connection = asked.connection()) {
            if (!asked.info().isCluster()) {
                throw new RedisConnectionException(
                        seed + " is not in a cluster", new SettingException("Only a cluster can have several hosts"));
            }
            slots = new ClusterSlots(connection.sync().clusterSlots(), seed);
        }
        RedisAddress master = slots.masterOf(key)
                .orElseThrow(() -> new RedisConnectionException("No node of the cluster serves the slot of " + key));
        clusterNodes = slots.nodes();
        return open(master);
    }

    private Master open(RedisAddress server) {
        StatefulRedisConnection<byte[], byte[]> connection = client.connect(ByteArrayCodec.INSTANCE, uriOf(server));
        try {
            return new Master(
                    server, connection, new ServerInfo(connection.sync().info()));
        } catch (RuntimeException failure) {
            connection.closeAsync();
            throw failure;
        }
    }

    /**
     * Asks the sentinels for the master's address. Lettuce's own lookup is not used, because it logs the sentinels'
     * URLs and starts threads that never end.
     */
    private RedisAddress askSentinels() {
        String name = url.sentinelMaster.orElseThrow();
        return tryEach(sentinel -> {
            CommandArgs<String, String> question = new CommandArgs<>(StringCodec.UTF8)
                    .add("get-master-addr-by-name")
                    .add(name);
            try (StatefulRedisConnection<String, String> connection =
                    client.connect(uriOf(sentinel, Optional.empty(), settings.sentinelPassword))) {
                List<String> address = connection
                        .sync()
                        .dispatch(CommandType.SENTINEL, new ValueListOutput<>(StringCodec.UTF8), question);
                if (address.size() != 2) {
                    throw new RedisConnectionException("No sentinel knows " + name);
                }
                return new RedisAddress(address.get(0), Integer.parseInt(address.get(1)));
            }
        });
    }

    /**
     * Tries the known hosts until one works. Each call starts with another host, so that one with an outdated view
     * cannot mislead the node every time.
     */
    private <T> T tryEach(Function<RedisAddress, T> attempt) {
        List<RedisAddress> hosts = new ArrayList<>(Stream.concat(url.hosts.stream(), clusterNodes.stream())
                .distinct()
                .toList());
        Collections.rotate(hosts, -attempts.getAndIncrement());
        RedisException failure = null;
        for (RedisAddress host : hosts) {
            try {
                return attempt.apply(host);
            } catch (RedisException failed) {
                failure = failure != null && isWrongSetting(failure) ? failure : failed;
            }
        }
        throw Objects.requireNonNull(failure);
    }

    private RedisURI uriOf(RedisAddress server) {
        RedisURI uri = uriOf(server, login.user(), login.password());
        uri.setDatabase(url.database);
        url.parameter("clientName").ifPresent(uri::setClientName);
        url.parameter("libraryName").ifPresent(uri::setLibraryName);
        url.parameter("libraryVersion").ifPresent(uri::setLibraryVersion);
        return uri;
    }

    private RedisURI uriOf(RedisAddress server, Optional<String> user, Optional<String> password) {
        RedisURI uri = RedisURI.create(server.host(), server.port());
        uri.setSsl(url.tls);
        uri.setVerifyPeer(SslVerifyMode.valueOf(url.verification.name()));
        uri.setTimeout(settings.timeout());
        password.ifPresent(secret -> uri.setAuthentication(user.orElse(null), secret.toCharArray()));
        return uri;
    }

    /** Runs brief tasks off the I/O threads. */
    Executor executor() {
        return resources.eventExecutorGroup();
    }

    /** The hosts and ports of the URL, for a log. */
    public String address() {
        return url.hosts.stream().map(RedisAddress::toString).collect(Collectors.joining(","));
    }

    /** A failure's root cause without any password, which Redis quotes in some of its errors. */
    public String describe(Throwable failure) {
        Throwable root = failure;
        while (root.getCause() != null) {
            root = root.getCause();
        }
        String text = root.getMessage() == null ? root.toString() : root.getMessage();
        return login.hideIn(text.replaceAll("(?s), with args beginning with.*", ""));
    }

    /**
     * Whether a failure comes from the login, the rights, the database or the certificate, so that trying again would
     * not help.
     */
    public static boolean isWrongSetting(Throwable failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof CertificateException
                    || cause instanceof SettingException
                    || (cause instanceof RedisCommandExecutionException
                            && WRONG_SETTING
                                    .matcher(String.valueOf(cause.getMessage()))
                                    .find())) {
                return true;
            }
        }
        return false;
    }

    /**
     * Call this after connecting on a thread of the container. Netty keeps state in any thread that it meets, which
     * would keep an undeployed application in memory.
     */
    public static void forgetCallingThread() {
        InternalThreadLocalMap.destroy();
    }

    /** Ends the connections, and waits for the threads. */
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
            // Netty's own thread was never started, so there is nothing to wait for.
        }
        forgetCallingThread();
        if (!threads.awaitEnd(THREADS_TIMEOUT)) {
            LOG.warn("A thread of the Redis client outlives the server");
        }
    }
}
