package io.cryo.runtimes;

import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** Payara Micro. With {@code --nocluster} Hazelcast would listen on every interface, so that is not given. */
final class Payara extends Container {
    private static final String COMMANDS = """
            set configs.config.server-config.network-config.network-listeners.network-listener.http-listener.address=%s
            set configs.config.server-config.admin-service.das-config.autodeploy-polling-interval-in-seconds=1
            set configs.config.server-config.admin-service.das-config.autodeploy-enabled=true
            """;

    private final Path root = home.resolve("root");
    private final Jvm jvm;

    Payara() {
        super("payara");
        Io.get(() -> Files.createDirectories(deploymentFolder()));
        Path commands = Io.write(home.resolve("preboot.txt"), COMMANDS.formatted(Jvm.LOOPBACK));
        jvm = new Jvm(
                home.resolve("console.log"),
                Map.of(),
                List.of(
                        "-jar",
                        Io.TARGET.resolve("payara/payara-micro.jar").toString(),
                        "--nohazelcast",
                        "--disablephonehome",
                        "--rootdir",
                        root.toString(),
                        "--port",
                        Integer.toString(port),
                        "--prebootcommandfile",
                        commands.toString()));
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
    boolean awaitDeployed(String name, int logFrom) {
        await().atMost(Jvm.PATIENCE).until(() -> isMarked(name, "deployed") || isMarked(name, "deployFailed"));
        return isMarked(name, "deployed");
    }

    @Override
    void awaitUndeployed(String name, int logFrom) {
        await().atMost(Jvm.PATIENCE).until(() -> isMarked(name, "undeployed"));
    }

    private boolean isMarked(String name, String state) {
        return Files.exists(deploymentFolder().resolve(name + ".war_" + state));
    }
}
