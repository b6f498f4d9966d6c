package io.cryo.bench.server;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Starts Redis, and the servers in {@code peers} that Cryo is compared with. The name is that of a working folder. */
public final class PeerLauncher {
    private PeerLauncher() {}

    public static ServerProcess node(String name, String script, String... arguments)
            throws IOException, InterruptedException {
        return script(name, "node", script, arguments);
    }

    public static ServerProcess bun(String name) throws IOException, InterruptedException {
        return script(name, Path.of("node_modules/.bin/bun").toAbsolutePath().toString(), "bun.js");
    }

    private static ServerProcess script(String name, String runtime, String script, String... arguments)
            throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        List<String> command =
                new ArrayList<>(List.of(runtime, Folders.PEERS.resolve(script).toString(), "" + port));
        command.addAll(List.of(arguments));
        return new ServerProcess(Folders.forServer(name), port, command, "");
    }

    /** With a certificate, the server speaks only TLS. */
    public static ServerProcess quarkus(String name, @Nullable SelfSignedCertificate tls)
            throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        List<String> command = tls == null
                ? ExternalPrograms.java("-Dquarkus.http.port=" + port)
                : ExternalPrograms.java(
                        "-Dquarkus.http.ssl-port=" + port,
                        "-Dquarkus.http.insecure-requests=disabled",
                        "-Dquarkus.tls.key-store.pem.0.key=" + tls.keyFile(),
                        "-Dquarkus.tls.key-store.pem.0.cert=" + tls.certificateFile());
        Path jar = Folders.PEERS.resolve("quarkus/target/quarkus-app/quarkus-run.jar");
        command.addAll(List.of("-jar", jar.toString()));
        return new ServerProcess(Folders.forServer(name), port, command, "Listening on");
    }

    public static ServerProcess cometd(String name) throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        Path build = Folders.PEERS.resolve("cometd/target");
        String classPath = build.resolve("classes") + File.pathSeparator + build.resolve("lib/*");
        List<String> command = ExternalPrograms.java("-cp", classPath, "io.cryo.bench.cometd.CometdServer", "" + port);
        return new ServerProcess(Folders.forServer(name), port, command, "CometD is ready");
    }

    /** Redis without persistence, so that no disk and no child process has a part in the figures. */
    public static ServerProcess redis(String name) throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        List<String> command = List.of("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "");
        return new ServerProcess(Folders.forServer(name), port, command, "Ready to accept connections");
    }
}
