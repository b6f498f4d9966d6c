package io.cryo.bench;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Starts the contenders, on loopback. Paths are relative to {@code bench}. */
final class Launcher {
    private static final Path PRODUCT = Path.of("../target").toAbsolutePath().normalize();
    private static final Path BUILD = Path.of("target").toAbsolutePath();
    private static final String BEANS = "io/cryo/bench/app";
    private static final String SETTINGS = """
            cryo.auth.tokens=%s
            cryo.transport=%s
            cryo.limits.sessions-per-user=100000
            mp.metrics.appName=%<s
            """;
    private static final String LIBERTY_CONFIGURATION = """
            <server>
              <featureManager>
                <feature>websocket-2.1</feature>
                <feature>cdi-4.0</feature>
                <feature>concurrent-3.0</feature>
                <feature>jndi-1.0</feature>
                <feature>jsonb-3.0</feature>
                <feature>mpConfig-3.1</feature>
                <feature>mpMetrics-5.1</feature>
                <feature>mpHealth-4.0</feature>
              </featureManager>
              <httpEndpoint id="defaultHttpEndpoint" host="127.0.0.1" httpPort="%d" httpsPort="-1"/>
              <mpMetrics authentication="false"/>
              <applicationManager startTimeout="3m"/>
              <webContainer deferServletLoad="false"/>
            </server>
            """;

    private Launcher() {}

    static Server peer(String name) throws IOException, InterruptedException {
        int port = Server.freePort();
        String runtime = name.equals("bun")
                ? Path.of("node_modules/.bin/bun").toAbsolutePath().toString()
                : "node";
        String script = Path.of("peers", name + ".js").toAbsolutePath().toString();
        return new Server(emptyFolder(name), port, List.of(runtime, script, "" + port), Map.of(), "");
    }

    static Server standalone(String transport) throws IOException, InterruptedException {
        int port = Server.freePort();
        Path folder = emptyFolder("standalone-" + transport);
        Path classes = application(folder.resolve("classes"), transport);
        Files.writeString(classes.resolve("META-INF/beans.xml"), "");
        String classPath = classes + File.pathSeparator + PRODUCT.resolve("cryo-standalone.jar");
        List<String> command = java("-Dcryo.port=" + port, "-cp", classPath, "io.cryo.Main");
        return new Server(folder, port, command, Map.of(), "Listening at");
    }

    /** With one application for each transport, at {@code /container} and {@code /direct}. */
    static Server liberty() throws IOException, InterruptedException {
        int port = Server.freePort();
        Path folder = emptyFolder("liberty");
        Path dropins = Files.createDirectories(folder.resolve("servers/bench/dropins"));
        Files.writeString(dropins.resolveSibling("server.xml"), LIBERTY_CONFIGURATION.formatted(port));
        war(folder, dropins, "container");
        war(folder, dropins, "direct");
        Path installation = PRODUCT.resolve("liberty/wlp");
        List<String> command = java(
                "@" + installation.resolve("lib/platform/java/java9.options"),
                "-javaagent:" + installation.resolve("bin/tools/ws-javaagent.jar"),
                "-jar",
                installation.resolve("bin/tools/ws-server.jar").toString(),
                "bench");
        return new Server(folder, port, command, Map.of("WLP_USER_DIR", folder.toString()), "CWWKF0011I");
    }

    /** The same. With {@code --nocluster}, Hazelcast would listen on every interface. */
    static Server payara() throws IOException, InterruptedException {
        int port = Server.freePort();
        Path folder = emptyFolder("payara");
        Files.writeString(
                folder.resolve("preboot.txt"),
                "set configs.config.server-config.network-config.network-listeners.network-listener.http-listener"
                        + ".address=127.0.0.1\n");
        List<String> command = java("-jar", BUILD.resolve("payara-micro.jar").toString());
        command.addAll(List.of("--nohazelcast", "--disablephonehome", "--port", "" + port));
        command.addAll(List.of("--rootdir", "root", "--prebootcommandfile", "preboot.txt"));
        for (String transport : List.of("container", "direct")) {
            command.addAll(List.of("--deploy", war(folder, folder, transport).toString()));
        }
        return new Server(folder, port, command, Map.of(), " ready in ");
    }

    private static List<String> java(String... arguments) {
        List<String> command =
                new ArrayList<>(List.of(Programs.jdkTool("java"), "-Xms1g", "-Xmx1g", "-XX:ActiveProcessorCount=1"));
        command.addAll(List.of(arguments));
        return command;
    }

    private static Path war(Path work, Path destination, String transport) throws IOException, InterruptedException {
        Path content = work.resolve(transport + "-content");
        application(content.resolve("WEB-INF/classes"), transport);
        Path libraries = Files.createDirectories(content.resolve("WEB-INF/lib"));
        copyAll(PRODUCT, "cryo\\.jar", libraries);
        copyAll(PRODUCT.resolve("cryo/WEB-INF/lib"), "(bcprov|nimbus|jspecify).*", libraries);
        Path war = destination.resolve(transport + ".war");
        Programs.output(Programs.jdkTool("jar"), "-c0f", war.toString(), "-C", content.toString(), ".");
        return war;
    }

    private static Path application(Path classes, String transport) throws IOException {
        copyAll(BUILD.resolve("classes").resolve(BEANS), ".*", Files.createDirectories(classes.resolve(BEANS)));
        Files.writeString(
                Files.createDirectories(classes.resolve("META-INF")).resolve("microprofile-config.properties"),
                SETTINGS.formatted(Server.TOKEN, transport));
        return classes;
    }

    private static void copyAll(Path folder, String namePattern, Path destination) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.toList()) {
                if (file.getFileName().toString().matches(namePattern)) {
                    Files.copy(file, destination.resolve(file.getFileName()));
                }
            }
        }
    }

    private static Path emptyFolder(String name) throws IOException {
        Path folder = Files.createDirectories(BUILD.resolve("servers").resolve(name));
        try (Stream<Path> old = Files.walk(folder)) {
            for (Path file : old.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
        return Files.createDirectories(folder);
    }
}
