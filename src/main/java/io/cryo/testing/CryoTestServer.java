package io.cryo.testing;

import io.cryo.CryoServer;
import io.cryo.client.ClientBuilder;
import io.cryo.internal.testing.Deployment;
import io.cryo.internal.testing.Waiter;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A JUnit 5 extension that runs the application's CDI beans in a real server, on a free loopback port.
 *
 * <pre>
 * &#64;RegisterExtension
 * static final CryoTestServer server = new CryoTestServer().packageOf(Chat.class);
 *
 * &#64;Test
 * void echoes() {
 *     TestClient client = server.connect("a token");
 *     client.send("hello");
 *     client.expectText("hello");
 * }</pre>
 *
 * <p>In a static field it serves the whole class; in an instance field each test gets a server of its own. The clients
 * of a test are closed after it, and it is not thread-safe, so tests that share a server must not run concurrently. The
 * server reads the application's MicroProfile Config, apart from where to listen and TLS. It needs {@code io.cryo:cryo}
 * with the classifier {@code standalone} on the test class path.
 */
public final class CryoTestServer
        implements BeforeAllCallback, BeforeEachCallback, AfterEachCallback, AfterAllCallback {
    private final List<Class<?>> beans = new ArrayList<>();
    private final List<Class<?>> packages = new ArrayList<>();
    private final Map<String, String> settings = new HashMap<>();
    private final List<TestClient> clients = new ArrayList<>();
    private Waiter waiter = new Waiter(Duration.ofSeconds(10));
    private @Nullable Deployment deployment;

    /** The class or test whose end stops the server. */
    private String owner = "";

    /** How many of the clients were connected before the running test, and so must outlive it. */
    private int lastingClients;

    /** A server with no beans yet. */
    public CryoTestServer() {}

    /**
     * Adds the beans in the package of that class and below, from the folder or jar that holds the class. An EJB
     * becomes a plain bean, with no transactions and no EJB security.
     */
    public CryoTestServer packageOf(Class<?> member) {
        requireStopped();
        packages.add(Objects.requireNonNull(member));
        return this;
    }

    /** Adds single beans. As in a container, each needs a scope or another bean-defining annotation. */
    public CryoTestServer beans(Class<?>... classes) {
        requireStopped();
        beans.addAll(List.of(classes));
        return this;
    }

    /** Sets a key of MicroProfile Config, {@code cryo.*} or the application's own, above every other source. */
    public CryoTestServer setting(String key, String value) {
        requireStopped();
        settings.put(Objects.requireNonNull(key), Objects.requireNonNull(value));
        return this;
    }

    /** How long the clients wait for anything before they fail the test; 10 s by default. */
    public CryoTestServer timeout(Duration limit) {
        requireStopped();
        if (limit.isNegative() || limit.isZero()) {
            throw new IllegalArgumentException("The timeout must be above zero");
        }
        waiter = new Waiter(limit);
        return this;
    }

    /**
     * Connects a client, and waits until it is connected. The observers of its opening may run later.
     *
     * @throws io.cryo.client.ClientException if the server refuses it
     */
    public TestClient connect(String token) {
        return connect(token, unchanged -> {});
    }

    /** Connects a client with other options, such as a dialect or CALE. */
    public TestClient connect(String token, Consumer<ClientBuilder> options) {
        TestClient client = new TestClient(server(), uri(), waiter, builder -> options.accept(builder.token(token)));
        clients.add(client);
        return client;
    }

    /** Where any other client can connect, such as {@code ws://127.0.0.1:49152/cryo}. */
    public URI uri() {
        return running().uri();
    }

    /** The server's sessions and extensions. */
    public CryoServer server() {
        return running().server();
    }

    /** The bean of that type, whatever its qualifiers: one of the application's, or such as {@code Topics}. */
    public <T> T bean(Class<T> type) {
        return running().bean(type);
    }

    private Deployment running() {
        if (deployment == null) {
            throw new IllegalStateException("The server is not running; mark its field with @RegisterExtension");
        }
        return deployment;
    }

    private void requireStopped() {
        if (deployment != null) {
            throw new IllegalStateException("The server is running already; set it up where its field is declared");
        }
    }

    @Override
    public void beforeAll(ExtensionContext context) {
        startFor(context);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        startFor(context);
        lastingClients = clients.size();
    }

    @Override
    public void afterEach(ExtensionContext context) {
        closeClientsFrom(lastingClients);
        stopFor(context);
    }

    @Override
    public void afterAll(ExtensionContext context) {
        stopFor(context);
    }

    private void startFor(ExtensionContext context) {
        if (deployment != null) {
            return;
        }
        try {
            deployment = Deployment.start(beans, packages, settings);
        } catch (NoClassDefFoundError missing) {
            throw new IllegalStateException(
                    "The test kit needs a server: add io.cryo:cryo with the classifier standalone, in scope test",
                    missing);
        }
        owner = context.getUniqueId();
    }

    private void stopFor(ExtensionContext context) {
        Deployment running = deployment;
        if (running != null && owner.equals(context.getUniqueId())) {
            closeClientsFrom(0);
            lastingClients = 0;
            deployment = null;
            running.close();
        }
    }

    private void closeClientsFrom(int first) {
        while (clients.size() > first) {
            clients.remove(clients.size() - 1).close();
        }
    }
}
