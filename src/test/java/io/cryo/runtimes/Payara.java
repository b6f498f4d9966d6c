package io.cryo.runtimes;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Payara Micro. With {@code --nocluster} Hazelcast would listen on every interface, so that is not given. */
final class Payara extends ApplicationServer {
    private static final String COMMANDS = """
            set configs.config.server-config.network-config.network-listeners.network-listener.http-listener.address=%s
            set configs.config.server-config.admin-service.das-config.autodeploy-polling-interval-in-seconds=1
            set configs.config.server-config.admin-service.das-config.autodeploy-enabled=true
            set resources.jdbc-connection-pool.H2Pool.property.URL=jdbc:h2:mem:test;DB_CLOSE_DELAY=-1
            """;

    private final Path root = home.resolve("root");
    private final Jvm jvm;

    Payara() {
        super(Platform.current().name().toLowerCase(Locale.ROOT));
        Io.get(() -> Files.createDirectories(deploymentFolder()));
        Path commands = Io.write(home.resolve("preboot.txt"), COMMANDS.formatted(Jvm.LOOPBACK));
        Path users = Io.write(home.resolve("postboot.txt"), String.join("\n", GlassFish.userCommands(home)));
        boolean isSeven = Platform.is(Platform.PAYARA_7);
        jvm = new Jvm(
                isSeven ? Jvm.newerJdk().orElseThrow() : Jvm.OWN_JDK,
                home.resolve("console.log"),
                ENVIRONMENT,
                List.of(
                        "-Dh2.bindAddress=" + Jvm.LOOPBACK,
                        "-jar",
                        (isSeven ? Io.server("payara-micro-7") : Io.TARGET.resolve("payara/payara-micro.jar"))
                                .toString(),
                        "--nohazelcast",
                        "--disablephonehome",
                        "--rootdir",
                        root.toString(),
                        "--port",
                        Integer.toString(port),
                        "--prebootcommandfile",
                        commands.toString(),
                        "--postbootcommandfile",
                        users.toString()));
        jvm.awaitLog(0, "Payara Micro .* ready in");
    }

    @Override
    Jvm jvm() {
        return jvm;
    }

    @Override
    Path deploymentFolder() {
        return root.resolve("autodeploy");
    }

    @Override
    boolean awaitDeployed(Path file, int logFrom) {
        return awaitMarker(file, "_deployed", "_deployFailed");
    }

    @Override
    void awaitUndeployed(Path file, int logFrom) {
        awaitMarker(file, "_undeployed", "_undeployFailed");
    }
}
