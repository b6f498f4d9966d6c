package io.cryo.client;

import io.cryo.Protocol;
import io.cryo.internal.client.ClientJson;
import io.cryo.internal.client.ClientOptions;
import io.cryo.internal.client.DefaultCryoClient;
import io.cryo.internal.client.socket.HostAndPort;
import io.cryo.internal.client.socket.HttpProxy;
import jakarta.json.bind.Jsonb;
import java.lang.reflect.Type;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * Sets a {@link CryoClient} up. Everything is optional. Not thread-safe; each {@code connect} makes another client.
 * A value that is out of range throws {@link IllegalArgumentException}.
 */
public final class ClientBuilder {
    private static final int MIB = 1 << 20;
    private static final Duration LONGEST = Duration.ofDays(365);

    private final URI address;
    private final Map<String, String> headers = new LinkedHashMap<>();
    private final List<ClientListener> listeners = new ArrayList<>();
    private @Nullable Supplier<String> tokens;
    private @Nullable Protocol protocol;
    private @Nullable SSLContext tls;
    private @Nullable HttpProxy proxy;
    private ClientJson json = ClientJson.DEFAULT;
    private boolean tokenInSubprotocol;
    private boolean retriesFirstAttempt;
    private boolean cale;
    private boolean reconnects = true;
    private Duration firstDelay = Duration.ofMillis(250);
    private Duration longestDelay = Duration.ofSeconds(15);
    private Duration connectTimeout = Duration.ofSeconds(10);
    private Duration callTimeout = Duration.ofSeconds(30);
    private Duration keepAliveInterval = Duration.ofSeconds(20);
    private int maxMessageSize = 16 * MIB;
    private long sendBuffer = 16L * MIB;

    ClientBuilder(URI address) {
        require(
                Set.of("ws", "wss").contains(String.valueOf(address.getScheme()))
                        && HostAndPort.of(address, 0).isPresent()
                        && address.getFragment() == null,
                "The address must look like ws://host:port/path or wss://host/path");
        this.address = address;
    }

    /** The token to connect with. Without one, a {@linkplain #header header} carries the container's login. */
    public ClientBuilder token(String token) {
        require(!token.isEmpty(), "The token is empty");
        return token(() -> token);
    }

    /**
     * A source of tokens, asked at the start and whenever the last one has expired or is refused. It runs on a shared
     * thread and may block. If it throws, that attempt to connect fails.
     */
    public ClientBuilder token(Supplier<String> source) {
        tokens = Objects.requireNonNull(source);
        return this;
    }

    /** Sends the token as a subprotocol, which keeps it out of the URL and so out of access logs. */
    public ClientBuilder tokenInSubprotocol() {
        tokenInSubprotocol = true;
        return this;
    }

    /**
     * The dialect: {@code CAMP} (the default, and the only one with ranges of streams), {@code CRYO_3} or
     * {@code CRYO_2}.
     */
    public ClientBuilder protocol(Protocol dialect) {
        require(
                Set.of(Protocol.CRYO_2, Protocol.CRYO_3, Protocol.CAMP).contains(dialect),
                "The client speaks CRYO_2, CRYO_3 and CAMP");
        protocol = dialect;
        return this;
    }

    /** Encrypts with CALE, which implies Cryo 2 and rules resuming out. It does not replace TLS. */
    public ClientBuilder cale() {
        cale = true;
        return this;
    }

    /** Adds a listener. Listeners are called in the order in which they were added. */
    public ClientBuilder listener(ClientListener listener) {
        listeners.add(Objects.requireNonNull(listener));
        return this;
    }

    /** Adds a {@linkplain #listener listener} for texts alone. */
    public ClientBuilder onText(Consumer<String> action) {
        Objects.requireNonNull(action);
        return listener(new ClientListener() {
            @Override
            public void onText(CryoClient client, String text) {
                action.accept(text);
            }
        });
    }

    /** Adds a listener that gets each text as JSON of that type. A text that does not fit is logged. */
    public <T> ClientBuilder onTextAs(Class<T> type, Consumer<? super T> action) {
        return onTextAs((Type) type, action);
    }

    /** The same for a generic type, such as {@code List<Order>}, which must be what the action takes. */
    @SuppressWarnings({"unchecked", "NullAway"}) // The text null is passed on as null.
    public <T> ClientBuilder onTextAs(Type type, Consumer<T> action) {
        Objects.requireNonNull(type);
        Objects.requireNonNull(action);
        return listener(new ClientListener() {
            @Override
            public void onText(CryoClient client, String text) {
                action.accept((T) client.textAs(text, type));
            }
        });
    }

    /** The application's own JSON-B, for all that this client writes and reads as objects. It is not closed. */
    public ClientBuilder jsonb(Jsonb jsonb) {
        json = new ClientJson(Objects.requireNonNull(jsonb));
        return this;
    }

    /**
     * Connects through an HTTP proxy, in place of the one that the JVM's settings name.
     *
     * @param url such as {@code http://proxy:3128}; a percent-encoded {@code user:password@} may come before the host
     */
    public ClientBuilder proxy(URI url) {
        String authority = String.valueOf(url.getAuthority());
        int at = authority.lastIndexOf('@');
        return proxy(url, at < 0 ? null : authority.substring(0, at));
    }

    /** Connects through an HTTP proxy that wants a password. The scheme is Basic, so it is not encrypted on its way. */
    public ClientBuilder proxy(URI url, String user, String password) {
        return proxy(url, Objects.requireNonNull(user) + ":" + Objects.requireNonNull(password));
    }

    private ClientBuilder proxy(URI url, @Nullable String login) {
        HostAndPort hop = HostAndPort.of(url, 80)
                .filter(found -> "http".equalsIgnoreCase(url.getScheme()))
                .orElseThrow(() -> new IllegalArgumentException("A proxy's address must look like http://host:port"));
        proxy = new HttpProxy(hop, login);
        return this;
    }

    /** Sets a header of the upgrade request, such as {@code Cookie}, {@code Authorization} or {@code Origin}. */
    public ClientBuilder header(String name, String value) {
        headers.put(Objects.requireNonNull(name), Objects.requireNonNull(value));
        return this;
    }

    /** Sets the certificates that a {@code wss:} connection trusts, in place of the JVM's default. */
    public ClientBuilder sslContext(SSLContext context) {
        tls = Objects.requireNonNull(context);
        return this;
    }

    /**
     * The pause before a reconnect doubles from the first (250 ms) to the longest (15 s), and each is shortened by up
     * to half at random. The client keeps trying until it is closed or refused for good.
     */
    public ClientBuilder reconnect(Duration first, Duration longest) {
        require(positive(first).compareTo(positive(longest)) <= 0, "The first pause is longer than the longest");
        firstDelay = first;
        longestDelay = longest;
        reconnects = true;
        return this;
    }

    /**
     * Keeps trying if the server is down at first, as after a lost link. {@link #connect()} then waits until it is
     * connected, refused for good or interrupted; cancelling the future of {@link #connectAsync()} ends the attempts.
     */
    public ClientBuilder retryFirstAttempt() {
        retriesFirstAttempt = true;
        return this;
    }

    /** Closes the client when its link is lost. */
    public ClientBuilder noReconnect() {
        reconnects = false;
        return this;
    }

    /** How long one attempt to connect may take; 10 s by default. */
    public ClientBuilder connectTimeout(Duration timeout) {
        connectTimeout = positive(timeout);
        return this;
    }

    /** How long a call waits for its answer; 30 s by default. */
    public ClientBuilder callTimeout(Duration timeout) {
        callTimeout = positive(timeout);
        return this;
    }

    /** How often the client pings; 20 s by default. A link that stays silent from one ping to the next is given up. */
    public ClientBuilder keepAliveInterval(Duration interval) {
        keepAliveInterval = positive(interval);
        return this;
    }

    /** The largest message in either direction; 16 MiB by default. A larger one from the server closes the client. */
    public ClientBuilder maxMessageSize(int bytes) {
        require(bytes > 0 && bytes <= 1024 * MIB, "The largest message must be between 1 byte and 1 GiB");
        maxMessageSize = bytes;
        return this;
    }

    /** How many bytes may await their acknowledgement before further sends are dropped; 16 MiB by default. */
    public ClientBuilder sendBuffer(long bytes) {
        require(bytes > 0, "The send buffer must be at least 1 byte");
        sendBuffer = bytes;
        return this;
    }

    /**
     * Connects, and waits for the result. Unless {@link #retryFirstAttempt()} says so, the first attempt is not
     * repeated, so that a wrong address shows at once.
     *
     * @throws ClientException if the server cannot be reached or refuses, or the thread is interrupted
     * @throws IllegalStateException if options contradict each other, or CALE lacks its library
     */
    public CryoClient connect() {
        return new DefaultCryoClient(options()).connect();
    }

    /** Connects as {@link #connect()} does, without waiting. */
    public CompletionStage<CryoClient> connectAsync() {
        return new DefaultCryoClient(options()).connectAsync();
    }

    private ClientOptions options() {
        if (retriesFirstAttempt && !reconnects) {
            throw new IllegalStateException("retryFirstAttempt() and noReconnect() rule each other out");
        }
        if (cale) {
            requireBouncyCastle();
        }
        if (cale && protocol != null && protocol != Protocol.CRYO_2) {
            throw new IllegalStateException("Only Cryo 2 has CALE, not " + protocol);
        }
        return new ClientOptions(
                address,
                tokens,
                tokenInSubprotocol,
                cale ? Protocol.CRYO_2 : Objects.requireNonNullElse(protocol, Protocol.CAMP),
                cale,
                Map.copyOf(headers),
                tls,
                proxy,
                json,
                List.copyOf(listeners),
                reconnects,
                retriesFirstAttempt,
                firstDelay,
                longestDelay,
                connectTimeout,
                callTimeout,
                keepAliveInterval,
                maxMessageSize,
                sendBuffer);
    }

    private static void requireBouncyCastle() {
        try {
            Class.forName("org.bouncycastle.math.ec.ECPoint", false, ClientBuilder.class.getClassLoader());
        } catch (ClassNotFoundException missing) {
            throw new IllegalStateException("CALE needs BouncyCastle; add org.bouncycastle:bcprov-jdk18on", missing);
        }
    }

    private static Duration positive(Duration duration) {
        require(
                duration.compareTo(Duration.ZERO) > 0 && duration.compareTo(LONGEST) <= 0,
                "A duration must be above zero and at most a year, not " + duration);
        return duration;
    }

    private static void require(boolean condition, String problem) {
        if (!condition) {
            throw new IllegalArgumentException(problem);
        }
    }
}
