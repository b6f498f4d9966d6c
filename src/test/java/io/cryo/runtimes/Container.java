package io.cryo.runtimes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import io.cryo.support.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.exporter.ZipExporter;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** A servlet container that deploys what appears in a folder, and undeploys what leaves it. */
abstract class Container implements Server {
    final int port = Ports.free();
    final Path home;

    Container(String name) {
        home = Io.freshFolder(name);
    }

    abstract Jvm jvm();

    abstract Path deploymentFolder();

    /** Waits for the application whose file has just appeared, and says whether it started. */
    abstract boolean awaitDeployed(String name, int logFrom);

    abstract void awaitUndeployed(String name, int logFrom);

    @Override
    public Deployed deploy(Application application) {
        return deploy(application.war());
    }

    Deployed deploy(Archive<?> war) {
        String name = war.getName().replace(".war", "");
        return deploy(war, name, "/" + name);
    }

    /** The settings go inside, since those of the server would hold for its other applications too. */
    @Override
    public Deployed deployDemo(Map<String, String> settings) {
        StringBuilder lines = new StringBuilder("cryo.demo=true\ncryo.transport=" + Platform.transport());
        settings.forEach((key, value) -> lines.append("\n" + key + "=" + value));
        WebArchive war = ShrinkWrap.createFromZipFile(
                        WebArchive.class, Io.TARGET.resolve("cryo.war").toFile())
                .addAsResource(new StringAsset(lines.toString()), "META-INF/microprofile-config.properties");
        return deploy(war, "cryo", "");
    }

    private Deployed deploy(Archive<?> war, String name, String contextRoot) {
        Path staged = home.resolve(name + ".staged");
        war.as(ZipExporter.class).exportTo(staged.toFile(), true);
        Path file = deploymentFolder().resolve(name + ".war");
        int logFrom = jvm().log().length();
        Io.get(() -> Files.move(staged, file, ATOMIC_MOVE));
        if (!awaitDeployed(name, logFrom)) {
            Io.get(() -> Files.deleteIfExists(file));
            throw new DeploymentFailure(jvm().log().substring(logFrom));
        }
        return new Deployed(jvm(), port, contextRoot, () -> {
            int from = jvm().log().length();
            if (Io.get(() -> Files.deleteIfExists(file))) {
                awaitUndeployed(name, from);
            }
        });
    }

    @Override
    public void stop() {
        jvm().stop();
    }
}
