package io.cryo.bench;

import io.cryo.bench.load.Target;
import io.cryo.bench.load.TopicDialect;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The contenders that the options ask for, all running at once. */
final class Field implements AutoCloseable {
    /** One row of the tables. */
    record Contender(
            String title,
            Target target,
            Kind kind,
            @Nullable Server server) {}

    enum Kind {
        BARE_PEER,
        FAYE,
        SOCKET_IO,
        OTHER_CRYO,
        STANDALONE,
        BARE_ENDPOINT,
        IN_CONTAINER;

        boolean echoes() {
            return this != FAYE && this != SOCKET_IO;
        }

        boolean isBare() {
            return this == BARE_PEER || this == BARE_ENDPOINT;
        }

        boolean isJvm() {
            return this == STANDALONE || this == BARE_ENDPOINT || this == IN_CONTAINER;
        }

        TopicDialect dialect() {
            return this == FAYE ? TopicDialect.BAYEUX : this == SOCKET_IO ? TopicDialect.SOCKET_IO : TopicDialect.CRYO;
        }
    }

    private interface Start {
        Server run() throws IOException, InterruptedException;
    }

    private final Options options;
    private final List<Server> servers = new ArrayList<>();
    private final List<Contender> contenders = new ArrayList<>();

    Field(Options options) {
        this.options = options;
    }

    void start() throws IOException, InterruptedException {
        peer("ws", "Node ws, bare", "/", Kind.BARE_PEER);
        peer("bun", "Bun, bare", "/", Kind.BARE_PEER);
        peer("faye", "Faye", "/faye", Kind.FAYE);
        peer("socket-io", "Socket.IO", "/socket.io/", Kind.SOCKET_IO);
        other(options.other());
        standalone("standalone", "container", "Cryo standalone");
        standalone("standalone-direct", "direct", "Cryo standalone, direct");
        container("liberty", "Liberty", Launcher::liberty);
        container("payara", "Payara", Launcher::payara);
        Cores.pinGenerator();
    }

    List<Contender> contenders() {
        return contenders;
    }

    private void peer(String name, String title, String path, Kind kind) throws IOException, InterruptedException {
        if (options.runs(name, kind.echoes() ? "echo" : "fan-out", "memory")) {
            add(title, started(() -> Launcher.peer(name)), path, kind);
        }
    }

    private void other(Map<String, String> given) throws IOException {
        if (!given.isEmpty()) {
            ProcessHandle process = ProcessHandle.of(Long.parseLong(given.get("pid")))
                    .orElseThrow(() -> new IOException("No process has the id " + given.get("pid")));
            Target target = new Target(
                    process,
                    Integer.parseInt(given.get("port")),
                    given.getOrDefault("path", "/cryo"),
                    given.getOrDefault("token", Server.TOKEN));
            contenders.add(
                    new Contender(given.getOrDefault("name", "Port " + target.port()), target, Kind.OTHER_CRYO, null));
        }
    }

    private void standalone(String name, String transport, String title) throws IOException, InterruptedException {
        if (options.runs(name, "echo", "cale", "fan-out", "memory", "scaling")) {
            add(title, started(() -> Launcher.standalone(transport)), "/cryo", Kind.STANDALONE);
        }
    }

    private void container(String name, String title, Start start) throws IOException, InterruptedException {
        if (options.runs(name, "echo", "memory")) {
            Server server = started(start);
            add(title + ", bare endpoint", server, "/container/bare", Kind.BARE_ENDPOINT);
            add("Cryo on " + title + ", direct", server, "/direct/cryo", Kind.IN_CONTAINER);
            add("Cryo on " + title, server, "/container/cryo", Kind.IN_CONTAINER);
        }
    }

    private Server started(Start start) throws IOException, InterruptedException {
        Server server = start.run();
        servers.add(server);
        return server;
    }

    private void add(String title, Server server, String path, Kind kind) {
        contenders.add(new Contender(title, server.at(path), kind, server));
    }

    @Override
    public void close() {
        servers.forEach(Server::close);
    }
}
