package io.cryo.cluster;

import io.cryo.EmbeddedServer;
import io.cryo.TextReceived;
import io.cryo.topic.Topics;
import java.util.concurrent.CompletableFuture;

/**
 * A server in a process of its own, as {@link LiveNode} sets it up, with its settings in the system properties. It uses
 * only the first release's API. A client's text is the name of a user whose tokens are to be revoked.
 */
public final class NodeMain {
    private NodeMain() {}

    public static void main(String[] arguments) {
        CompletableFuture<Topics> topics = new CompletableFuture<>();
        EmbeddedServer.Builder builder = LiveNode.builder()
                .on(
                        TextReceived.class,
                        event -> topics.join().user(event.text()).revokeTokens());
        System.getProperties().stringPropertyNames().stream()
                .filter(key -> key.startsWith("cryo."))
                .forEach(key -> builder.setting(key, System.getProperty(key)));
        topics.complete(builder.start().server().service(Topics.class));
    }
}
