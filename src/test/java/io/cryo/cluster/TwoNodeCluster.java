package io.cryo.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import io.cryo.client.CryoClient;
import io.cryo.internal.testing.LoopbackProxy;
import io.cryo.support.NodeProcess;
import io.cryo.support.TestRedis;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Two standalone nodes in their own processes, each with a breakable link to one Redis, behind a balancer. */
final class TwoNodeCluster implements AutoCloseable {
    private static final String SECRET = "a secret that only these tests use";
    private static final Duration TIMEOUT = Duration.ofSeconds(120);
    private static final int CONNECTS_AT_ONCE = 100;

    final TestRedis redis = new TestRedis();
    final List<LoopbackProxy> links = List.of(new LoopbackProxy(redis.port()), new LoopbackProxy(redis.port()));
    final List<NodeProcess> nodes;
    private final Balancer balancer;
    private final List<CryoClient> clients = new CopyOnWriteArrayList<>();

    TwoNodeCluster(String... settings) {
        nodes = links.stream().map(link -> launch(link, settings)).toList();
        nodes.forEach(NodeProcess::awaitListening);
        balancer = new Balancer(nodes.get(0).port(), nodes.get(1).port());
    }

    private static NodeProcess launch(LoopbackProxy link, String... settings) {
        Stream<String> common = Stream.of(
                "cryo.demo=true",
                "cryo.secret=" + SECRET,
                "cryo.broker=redis://127.0.0.1:" + link.port(),
                // However slow this machine is, nothing is lost by outlasting the history.
                "cryo.history.max-messages=100000",
                "cryo.history.max-age=1h");
        return new NodeProcess(Stream.concat(common, Stream.of(settings)).toArray(String[]::new));
    }

    static void eventually(String what, Callable<Boolean> condition) {
        await(what).pollInterval(Duration.ofMillis(50)).atMost(TIMEOUT).until(condition);
    }

    static <T> T get(CompletionStage<T> stage) {
        return stage.toCompletableFuture()
                .orTimeout(TIMEOUT.toSeconds(), TimeUnit.SECONDS)
                .join();
    }

    /** A client that stays with one node. */
    CryoClient connectTo(int node, String user) {
        return get(connect(nodes.get(node).url("ws", "/cryo"), user));
    }

    /** Subscribers that come through the balancer, dealt out over the topics, and are all live when this returns. */
    List<Follower> follow(int count, List<String> topics) {
        List<Follower> followers = new ArrayList<>();
        List<CompletionStage<Void>> ready = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Follower follower = new Follower(topics.get(i % topics.size()));
            followers.add(follower);
            ready.add(connect(balancer.url(), "subscriber-" + i)
                    .thenCompose(
                            client -> client.subscribe(follower.topic, follower).ready()));
            if (i >= CONNECTS_AT_ONCE) {
                get(ready.get(i - CONNECTS_AT_ONCE));
            }
        }
        ready.forEach(TwoNodeCluster::get);
        return followers;
    }

    private CompletionStage<CryoClient> connect(String url, String user) {
        return CryoClient.to(url)
                .token(tokenOf(user))
                .reconnect(Duration.ofMillis(200), Duration.ofSeconds(1))
                .connectTimeout(TIMEOUT)
                .connectAsync()
                .thenApply(client -> {
                    clients.add(client);
                    return client;
                });
    }

    private static String tokenOf(String user) {
        SignedJWT token = new SignedJWT(
                new JWSHeader(JWSAlgorithm.HS256),
                new JWTClaimsSet.Builder()
                        .subject(user)
                        .expirationTime(Date.from(Instant.now().plusSeconds(3600)))
                        .build());
        try {
            token.sign(new MACSigner(SECRET.getBytes(UTF_8)));
        } catch (JOSEException failure) {
            throw new IllegalStateException(failure);
        }
        return token.serialize();
    }

    /** How often a node has logged the text since its last start. */
    int logged(int node, String text) {
        return nodes.get(node).output().split(text, -1).length - 1;
    }

    @Override
    public void close() {
        CompletableFuture<?>[] closing = clients.stream()
                .map(client -> client.closeAsync().toCompletableFuture())
                .toArray(CompletableFuture[]::new);
        nodes.forEach(NodeProcess::close);
        balancer.close();
        links.forEach(LoopbackProxy::close);
        redis.close();
        get(CompletableFuture.allOf(closing));
    }
}
