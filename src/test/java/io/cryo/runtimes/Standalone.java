package io.cryo.runtimes;

import static org.awaitility.Awaitility.await;

import io.cryo.support.Ports;
import java.io.File;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;

/** The packaged standalone jar: each deployment is a process. */
final class Standalone implements Server {
    private static final String JAR = Io.TARGET.resolve("cryo-standalone.jar").toString();

    private final Path home = Io.freshFolder("standalone");
    private final List<Jvm> started = new ArrayList<>();

    @Override
    public Deployed deploy(Application application) {
        Path beans = home.resolve(application.name() + ".jar");
        application.jar().as(ZipExporter.class).exportTo(beans.toFile(), true);
        return launch(application.name(), "-cp", beans + File.pathSeparator + JAR, "io.cryo.Main");
    }

    @Override
    public Deployed deploy(Archive<?> archive) {
        throw new UnsupportedOperationException("The standalone server deploys no archives");
    }

    @Override
    public Deployed deployDemo(Map<String, String> settings) {
        List<String> arguments = new ArrayList<>();
        settings.forEach((key, value) -> arguments.add("-D" + key + "=" + value));
        arguments.addAll(List.of("-Dcryo.demo=true", "-Dcryo.transport=" + Platform.transport(), "-jar", JAR));
        return launch("demo", arguments.toArray(String[]::new));
    }

    private Deployed launch(String name, String... arguments) {
        int port = Ports.free();
        List<String> all = new ArrayList<>(List.of("-Dcryo.port=" + port));
        all.addAll(List.of(arguments));
        Jvm jvm = new Jvm(home.resolve(name + ".log"), Map.of(), all);
        started.add(jvm);
        Deployed deployed = new Deployed(jvm, port, "", 0, jvm::stop);
        await().atMost(Duration.ofMinutes(2))
                .ignoreException(UncheckedIOException.class)
                .until(() -> !jvm.isAlive()
                        || Deployed.get(deployed.serverUrl("/health/ready")).statusCode() == 200);
        if (!jvm.isAlive()) {
            throw new DeploymentFailure(jvm.log());
        }
        return deployed;
    }

    @Override
    public void stop() {
        started.forEach(Jvm::stop);
    }
}
