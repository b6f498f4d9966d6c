package io.cryo.bench;

import static io.cryo.bench.CommandLine.word;

import io.cryo.bench.load.Destination;
import io.cryo.bench.server.ContainerLauncher;
import io.cryo.bench.server.ContainerLauncher.War;
import io.cryo.bench.server.CryoApplication;
import io.cryo.bench.server.Folders;
import io.cryo.bench.server.PeerLauncher;
import io.cryo.bench.server.SelfSignedCertificate;
import io.cryo.bench.server.ServerProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The server processes of one run. Each starts when a load first needs it, and then serves all its loads. */
final class RunningServers implements AutoCloseable {
    private static final Path STANDALONE_JAR = Folders.PRODUCT.resolve("cryo-standalone.jar");
    private static final Path LIBRARY_JAR = Folders.PRODUCT.resolve("cryo.jar");
    private static final String DIRECT = "cryo.transport=direct";

    private final CommandLine commandLine;
    private final Map<Contender, List<ServerProcess>> nodesByHost = new EnumMap<>(Contender.class);
    private final Map<Contender, ServerProcess> redisByHost = new EnumMap<>(Contender.class);
    /** A server that did not start is not tried again, because each attempt may take minutes. */
    private final Map<Contender, IOException> failedStarts = new EnumMap<>(Contender.class);

    private @Nullable SelfSignedCertificate certificate;

    RunningServers(CommandLine commandLine) {
        this.commandLine = commandLine;
    }

    Destination destination(Contender contender) throws IOException, InterruptedException {
        if (contender == Contender.OTHER) {
            return otherServer();
        }
        List<ServerProcess> nodes = nodes(contender);
        ServerProcess redis = redisByHost.get(contender.host());
        boolean tls = contender == Contender.QUARKUS_TLS || contender == Contender.STANDALONE_TLS;
        return new Destination(
                nodes.stream().map(ServerProcess::handle).toList(),
                nodes.stream().map(ServerProcess::port).toList(),
                redis == null ? null : redis.handle(),
                contender.path,
                CryoApplication.TOKEN,
                tls ? certificate().clientContext() : null,
                false);
    }

    /** The process of a contender that has only one. */
    ServerProcess process(Contender contender) throws IOException, InterruptedException {
        return nodes(contender).get(0);
    }

    private Destination otherServer() throws IOException {
        int pid = commandLine.number("pid", 0);
        ProcessHandle process =
                ProcessHandle.of(pid).orElseThrow(() -> new IOException("No process has the id " + pid));
        return new Destination(
                List.of(process),
                List.of(commandLine.number("port", 0)),
                null,
                commandLine.text("path", Contender.OTHER.path),
                commandLine.text("token", CryoApplication.TOKEN),
                null,
                false);
    }

    private List<ServerProcess> nodes(Contender contender) throws IOException, InterruptedException {
        start(contender);
        if (failedStarts.containsKey(contender.host())) {
            throw failedStarts.get(contender.host());
        }
        return nodesByHost.get(contender.host());
    }

    /** Starts the contender's processes unless they run. If that fails, asking for its destination throws. */
    void start(Contender contender) throws InterruptedException {
        Contender host = contender.host();
        if (host != Contender.OTHER && !nodesByHost.containsKey(host)) {
            List<ServerProcess> nodes = new ArrayList<>();
            nodesByHost.put(host, nodes);
            try {
                switch (host) {
                    case SOCKET_IO_REDIS, STANDALONE_REDIS, RELEASE_REDIS -> startCluster(host, nodes);
                    default -> nodes.add(startSingle(host));
                }
            } catch (IOException failure) {
                failedStarts.put(host, failure);
            }
        }
    }

    private ServerProcess startSingle(Contender host) throws IOException, InterruptedException {
        String name = word(host);
        CryoApplication cryo = CryoApplication.named(name);
        return switch (host) {
            case WS, FAYE, SOCKET_IO -> PeerLauncher.node(name, name + ".js");
            case BUN -> PeerLauncher.bun(name);
            case QUARKUS -> PeerLauncher.quarkus(name, null);
            case QUARKUS_TLS -> PeerLauncher.quarkus(name, certificate());
            case COMETD -> PeerLauncher.cometd(name);
            case STANDALONE -> cryo.startStandalone(STANDALONE_JAR);
            case STANDALONE_DIRECT ->
                cryo.with(DIRECT, "cryo.compression=true", "cryo.cable.enabled=true")
                        .with("cryo.bayeux.enabled=true", "cryo.bayeux.public-channels=/**")
                        .withBeansOf("cable")
                        .startStandalone(STANDALONE_JAR);
            case STANDALONE_TLS ->
                cryo.with(DIRECT, "cryo.ssl.key=" + certificate().keyFile())
                        .with("cryo.ssl.cert=" + certificate().certificateFile())
                        .startStandalone(STANDALONE_JAR);
            case STANDALONE_EXTENSION ->
                cryo.with(DIRECT, "cryo.console.key=" + UUID.randomUUID())
                        .withBeansOf("extension")
                        .startStandalone(STANDALONE_JAR, "The extension is registered");
            case RELEASE -> cryo.startStandalone(commandLine.file("release"));
            case RELEASE_DIRECT -> cryo.with(DIRECT).startStandalone(commandLine.file("release"));
            case LIBERTY, RELEASE_LIBERTY -> ContainerLauncher.liberty(name, wars(host));
            case PAYARA -> ContainerLauncher.payara(wars(host));
            case WILDFLY -> ContainerLauncher.wildFly(wars(host));
            default -> throw new IllegalArgumentException(name + " has no process of its own");
        };
    }

    /** Starts Redis and two nodes. Each is noted as soon as it runs, so that it is stopped even if the next fails. */
    private void startCluster(Contender host, List<ServerProcess> nodes) throws IOException, InterruptedException {
        ServerProcess redis = PeerLauncher.redis(word(host));
        redisByHost.put(host, redis);
        for (String name : List.of(word(host) + "-1", word(host) + "-2")) {
            nodes.add(
                    host == Contender.SOCKET_IO_REDIS
                            ? PeerLauncher.node(name, "socket-io.js", "" + redis.port())
                            : CryoApplication.named(name)
                                    .with("cryo.broker=redis://127.0.0.1:" + redis.port())
                                    .startStandalone(
                                            host == Contender.RELEASE_REDIS
                                                    ? commandLine.file("release")
                                                    : STANDALONE_JAR));
        }
    }

    /** One WAR for each chosen contender in the container. The bare endpoint is in that of the default transport. */
    private List<War> wars(Contender host) {
        return Stream.of(Contender.values())
                .filter(contender -> contender.host() == host && commandLine.includes(contender))
                .map(this::war)
                .distinct()
                .toList();
    }

    private War war(Contender contender) {
        CryoApplication application = CryoApplication.named(word(contender));
        return switch (contender) {
            case LIBERTY_BARE, PAYARA_BARE -> war(contender.host());
            case LIBERTY_DIRECT, PAYARA_DIRECT -> new War(application.with(DIRECT), LIBRARY_JAR);
            case RELEASE_LIBERTY -> new War(application, commandLine.file("release-library"));
            default -> new War(application, LIBRARY_JAR);
        };
    }

    private SelfSignedCertificate certificate() throws IOException, InterruptedException {
        if (certificate == null) {
            certificate = SelfSignedCertificate.create();
        }
        return certificate;
    }

    /** Stops the processes that serve none of the contenders, so that their background work disturbs no later load. */
    void stopAllExcept(Collection<Contender> stillNeeded) {
        for (Contender host : List.copyOf(nodesByHost.keySet())) {
            if (stillNeeded.stream().noneMatch(contender -> contender.host() == host)) {
                nodesByHost.remove(host).forEach(ServerProcess::close);
                Stream.ofNullable(redisByHost.remove(host)).forEach(ServerProcess::close);
            }
        }
    }

    @Override
    public void close() {
        stopAllExcept(List.of());
    }
}
