package io.cryo.bench;

import io.cryo.bench.load.TopicProtocol;

/** A server in one configuration, which is a row in the tables. {@link RunningServers} knows how to start each. */
public enum Contender {
    WS("Node ws, bare", "/"),
    BUN("Bun, bare", "/"),
    QUARKUS("Quarkus, bare", "/"),
    QUARKUS_TLS("Quarkus, bare, TLS", "/"),
    FAYE("Faye", "/faye"),
    SOCKET_IO("Socket.IO", "/socket.io/"),
    SOCKET_IO_REDIS("Socket.IO, two nodes", "/socket.io/"),
    COMETD("CometD with acknowledgements", "/cometd"),
    STANDALONE("Cryo standalone", "/cryo"),
    STANDALONE_DIRECT("Cryo standalone, direct", "/cryo"),
    STANDALONE_TLS("Cryo standalone, direct, TLS", "/cryo"),
    STANDALONE_EXTENSION("Cryo standalone, direct, extension and console", "/cryo"),
    STANDALONE_REDIS("Cryo, two nodes", "/cryo"),
    CABLE("Cryo standalone, direct, Action Cable", "/cable"),
    BAYEUX("Cryo standalone, direct, Bayeux", "/faye"),
    LIBERTY("Cryo on Liberty", "/liberty/cryo"),
    LIBERTY_DIRECT("Cryo on Liberty, direct", "/liberty-direct/cryo"),
    LIBERTY_BARE("Liberty, bare endpoint", "/liberty/bare"),
    PAYARA("Cryo on Payara", "/payara/cryo"),
    PAYARA_DIRECT("Cryo on Payara, direct", "/payara-direct/cryo"),
    PAYARA_BARE("Payara, bare endpoint", "/payara/bare"),
    WILDFLY("Cryo on WildFly", "/wildfly/cryo"),
    RELEASE("Earlier release, standalone", "/cryo"),
    RELEASE_DIRECT("Earlier release, standalone, direct", "/cryo"),
    RELEASE_REDIS("Earlier release, two nodes", "/cryo"),
    RELEASE_LIBERTY("Earlier release on Liberty", "/release-liberty/cryo"),
    OTHER("Other server", "/cryo");

    public final String title;
    final String path;

    Contender(String title, String path) {
        this.title = title;
        this.path = path;
    }

    /** The contender whose processes serve this one too. Each process is started once in a run. */
    Contender host() {
        return switch (this) {
            case CABLE, BAYEUX -> STANDALONE_DIRECT;
            case LIBERTY_DIRECT, LIBERTY_BARE -> LIBERTY;
            case PAYARA_DIRECT, PAYARA_BARE -> PAYARA;
            default -> this;
        };
    }

    /** Whether it has much more code to compile than one standalone server, being a container or two JVMs. */
    boolean warmsUpSlowly() {
        return switch (host()) {
            case LIBERTY, RELEASE_LIBERTY, PAYARA, WILDFLY, STANDALONE_REDIS, RELEASE_REDIS -> true;
            default -> false;
        };
    }

    TopicProtocol protocol() {
        return switch (this) {
            case FAYE, BAYEUX -> TopicProtocol.BAYEUX;
            case COMETD -> TopicProtocol.ACKNOWLEDGED_BAYEUX;
            case SOCKET_IO, SOCKET_IO_REDIS -> TopicProtocol.SOCKET_IO;
            case CABLE -> TopicProtocol.ACTION_CABLE;
            default -> TopicProtocol.CRYO;
        };
    }
}
