package io.cryo.testing;

import io.cryo.EmbeddedServer;
import io.cryo.client.ClientBuilder;
import io.cryo.client.CryoClient;
import io.cryo.internal.testing.Waiter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** The kit's clients on an embedded server, for tests that need no CDI. */
public final class PlainServer implements AutoCloseable {
    public static final String TOKEN = "a+b/c== &?";
    public static final Waiter WAITER = new Waiter(Duration.ofSeconds(30));

    private final EmbeddedServer server;
    private final List<TestClient> clients = new ArrayList<>();

    public PlainServer(Consumer<EmbeddedServer.Builder> setUp) {
        EmbeddedServer.Builder builder =
                EmbeddedServer.builder().port(0).validator(TOKEN::equals).setting("cryo.ack-timeout", "30s");
        setUp.accept(builder);
        server = builder.start();
    }

    public static <T> T result(CompletionStage<T> stage) {
        return WAITER.await("a stage", stage);
    }

    public EmbeddedServer embedded() {
        return server;
    }

    /** A builder for a client with no proxy in between. */
    public ClientBuilder direct() {
        return CryoClient.to(server.uri()).token(TOKEN).connectTimeout(WAITER.limit());
    }

    public TestClient connect() {
        return connect(unchanged -> {});
    }

    public TestClient connect(Consumer<ClientBuilder> options) {
        TestClient client =
                new TestClient(server.server(), server.uri(), WAITER, builder -> options.accept(builder.token(TOKEN)));
        clients.add(client);
        return client;
    }

    @Override
    public void close() {
        clients.forEach(TestClient::close);
        server.close();
    }
}
