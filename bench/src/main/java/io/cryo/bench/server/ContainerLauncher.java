package io.cryo.bench.server;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Starts the application servers, with their applications deployed. */
public final class ContainerLauncher {
    /** An application, and the build of Cryo's library that goes into its WAR. */
    public record War(CryoApplication application, Path libraryJar) {}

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

    /** The packages that WildFly's start script opens. */
    private static final List<String> WILDFLY_OPENS = List.of(
            "java.base/java.lang",
            "java.base/java.lang.invoke",
            "java.base/java.lang.reflect",
            "java.base/java.io",
            "java.base/java.net",
            "java.base/java.security",
            "java.base/java.util",
            "java.base/java.util.concurrent",
            "java.management/javax.management",
            "java.naming/javax.naming");

    private ContainerLauncher() {}

    /** The name is that of the working folder. */
    public static ServerProcess liberty(String name, List<War> wars) throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        Path folder = Folders.forServer(name);
        Path server = Files.createDirectories(folder.resolve("servers/bench"));
        Files.writeString(server.resolve("server.xml"), LIBERTY_CONFIGURATION.formatted(port));
        for (War war : wars) {
            war.application().writeWar(war.libraryJar(), folder, server.resolve("dropins"));
        }
        Path installation = Folders.PRODUCT.resolve("liberty/wlp");
        List<String> command = ExternalPrograms.java(
                "@" + installation.resolve("lib/platform/java/java9.options"),
                "-javaagent:" + installation.resolve("bin/tools/ws-javaagent.jar"),
                "-jar",
                installation.resolve("bin/tools/ws-server.jar").toString(),
                "bench");
        return new ServerProcess(folder, port, command, Map.of("WLP_USER_DIR", folder.toString()), "CWWKF0011I");
    }

    /** Do not add {@code --nocluster}: with that option, Hazelcast starts after all and listens on every interface. */
    public static ServerProcess payara(List<War> wars) throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        Path folder = Folders.forServer("payara");
        Files.writeString(
                folder.resolve("preboot.txt"),
                "set configs.config.server-config.network-config.network-listeners.network-listener.http-listener"
                        + ".address=127.0.0.1\n");
        List<String> command = ExternalPrograms.java(
                "-jar", Folders.BUILD.resolve("payara-micro.jar").toString());
        command.addAll(List.of("--nohazelcast", "--disablephonehome", "--port", "" + port));
        command.addAll(List.of("--rootdir", "root", "--prebootcommandfile", "preboot.txt"));
        for (War war : wars) {
            Path file = war.application().writeWar(war.libraryJar(), folder, folder);
            command.addAll(List.of("--deploy", file.toString()));
        }
        return new ServerProcess(folder, port, command, " ready in ");
    }

    /** WildFly with its default profile, which forms no cluster. */
    public static ServerProcess wildFly(List<War> wars) throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        Path folder = Folders.forServer("wildfly");
        Path installation = Folders.BUILD.resolve("wildfly");
        Path configuration = folder.resolve("configuration");
        Folders.copyFiles(installation.resolve("standalone/configuration"), ".*", configuration);
        for (War war : wars) {
            war.application().writeWar(war.libraryJar(), folder, folder.resolve("deployments"));
        }
        List<String> command = ExternalPrograms.java();
        WILDFLY_OPENS.forEach(name -> command.add("--add-opens=" + name + "=ALL-UNNAMED"));
        command.addAll(List.of(
                "-Djava.net.preferIPv4Stack=true",
                "-Dlogging.configuration="
                        + configuration.resolve("logging.properties").toUri(),
                "-Dorg.jboss.boot.log.file=" + folder.resolve("boot.log"),
                "-jar",
                installation.resolve("jboss-modules.jar").toString(),
                "-mp",
                installation.resolve("modules").toString(),
                "org.jboss.as.standalone",
                "-Djboss.home.dir=" + installation,
                "-Djboss.server.base.dir=" + folder,
                "-Djboss.http.port=" + port,
                "-Djboss.https.port=" + ServerProcess.freePort(),
                "-Djboss.management.http.port=" + ServerProcess.freePort(),
                "-b=127.0.0.1",
                "-bmanagement=127.0.0.1"));
        // This ends the line that says that WildFly has started, with errors or without.
        return new ServerProcess(folder, port, command, "are lazy, passive or on-demand");
    }
}
