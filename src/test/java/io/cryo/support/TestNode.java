package io.cryo.support;

import io.cryo.internal.config.Settings;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.server.Node;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** A whole node without a network, on manual time and the test's own thread. The token {@code good} is valid. */
public final class TestNode {
    private final ManualTime time = new ManualTime();
    private final RecordingMeters meters = new RecordingMeters();
    private final RecordingHost host;
    private final Node node;

    /** Settings are given as {@code "cryo.x=1 cryo.y=2"}. */
    public TestNode(String settings, Object... components) {
        host = new RecordingHost(components);
        node = Node.create(settings(settings), host, meters, time, time, () -> {});
        node.start();
    }

    public static Settings settings(String pairs) {
        Map<String, String> values = new HashMap<>(Map.of("cryo.auth.tokens", "good,other"));
        for (String pair : pairs.split("\\s+")) {
            if (!pair.isEmpty()) {
                values.put(pair.substring(0, pair.indexOf('=')), pair.substring(pair.indexOf('=') + 1));
            }
        }
        return Settings.of(values);
    }

    /** A GET of a path with its query; headers are names and values, alternating. */
    public static Request request(String target, String... headers) {
        Map<String, List<String>> byName = new HashMap<>(Map.of("Host", List.of("localhost:8080")));
        for (int i = 0; i < headers.length; i += 2) {
            byName.put(headers[i], List.of(headers[i + 1]));
        }
        String[] parts = target.split("\\?", 2);
        return new Request("GET", parts[0], parts[0], parts.length == 2 ? parts[1] : null, byName, "127.0.0.1");
    }

    public Upgrade admit(Request request) {
        CompletableFuture<Upgrade> upgrade = node.context()
                .routes()
                .webSocket(request.routePath())
                .orElseThrow()
                .admit(request)
                .toCompletableFuture();
        time.run();
        return upgrade.getNow(null);
    }

    /** The HTTP status that an upgrade request gets. */
    public int status(String target, String... headers) {
        return admit(request(target, headers)) instanceof Upgrade.Refused refused
                ? refused.response().status()
                : 101;
    }

    public FakeLink upgrade(Request request) {
        Upgrade upgrade = admit(request);
        if (upgrade instanceof Upgrade.Refused refused) {
            throw new AssertionError("Refused with " + refused.response().status());
        }
        FakeLink link = new FakeLink();
        link.listen(((Upgrade.Accepted) upgrade).opener().apply(link));
        time.run();
        return link;
    }

    public Node node() {
        return node;
    }

    public ManualTime time() {
        return time;
    }

    public RecordingHost host() {
        return host;
    }

    public RecordingMeters meters() {
        return meters;
    }
}
