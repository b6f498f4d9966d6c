package io.cryo.runtimes;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.awaitility.Awaitility.await;

import io.cryo.support.Ports;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.Asset;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/**
 * An application server or servlet container that deploys each archive that appears in a folder, and undeploys each one
 * that leaves it. Its own realm knows the {@link #USERS}.
 */
abstract class ApplicationServer implements Server {
    /** Each user's one group. */
    static final Map<String, String> USERS = Map.of("admin", "admin", "user-1", "clerk", "user-2", "guest");

    /**
     * The server's environment: the variables that Kubernetes gives a pod beside a Service named cryo, a secret that
     * looks like an expression, and the password of the orders example.
     */
    static final Map<String, String> ENVIRONMENT = Map.of(
            "CRYO_PORT",
            "tcp://10.0.0.1:8080",
            "CRYO_SERVICE_HOST",
            "10.0.0.1",
            "SECRET_TOKEN",
            "p$$w\\$",
            "ORDERS_PASSWORD",
            PASSWORD);

    final int port = Ports.free();
    final Path home;

    ApplicationServer(String name) {
        home = Io.freshFolder(name);
    }

    abstract Jvm jvm();

    abstract Path deploymentFolder();

    /** Waits for the application whose file has just appeared, and says whether it started. */
    abstract boolean awaitDeployed(Path file, int logFrom);

    abstract void awaitUndeployed(Path file, int logFrom);

    /** Adds what a user of this container would have to add to any application. */
    Archive<?> complete(Archive<?> archive) {
        return archive;
    }

    static String nameOf(Path file) {
        return file.getFileName().toString().replaceFirst("\\.[we]ar$", "");
    }

    @Override
    public Deployed deploy(Application application) {
        return deploy(application.war());
    }

    @Override
    public Deployed deploy(Archive<?> archive) {
        return deployAsItIs(complete(archive));
    }

    Deployed deployAsItIs(Archive<?> archive) {
        return deploy(archive, archive.getName(), "/" + nameOf(Path.of(archive.getName())));
    }

    /**
     * Deploys the demo with the settings inside its WAR, since the server's own settings would apply to its other
     * applications too.
     */
    @Override
    public Deployed deployDemo(Map<String, String> settings) {
        StringBuilder lines = new StringBuilder("cryo.demo=true");
        Platform.settings().forEach((key, value) -> lines.append("\n" + key + "=" + value));
        settings.forEach((key, value) -> lines.append("\n" + key + "=" + value));
        WebArchive war = ShrinkWrap.createFromZipFile(
                        WebArchive.class, Io.TARGET.resolve("cryo.war").toFile())
                .addAsResource(new StringAsset(lines.toString()), "META-INF/microprofile-config.properties");
        // Tomcat takes the context root from the file's name alone.
        return deploy(complete(war), Platform.is(Platform.TOMCAT) ? "ROOT.war" : "cryo.war", "");
    }

    private Deployed deploy(Archive<?> archive, String fileName, String contextRoot) {
        Path staged = home.resolve(fileName + ".staged");
        exportUncompressed(archive, staged);
        Path file = deploymentFolder().resolve(fileName);
        int logFrom = jvm().log().length();
        Io.get(() -> Files.move(staged, file, ATOMIC_MOVE));
        if (!awaitDeployed(file, logFrom)) {
            Io.get(() -> Files.deleteIfExists(file));
            throw new DeploymentFailure(jvm().log().substring(logFrom));
        }
        return new Deployed(jvm(), port, contextRoot, logFrom, () -> {
            int from = jvm().log().length();
            if (Io.get(() -> Files.deleteIfExists(file))) {
                awaitUndeployed(file, from);
            }
        });
    }

    /** Writes the archive to a file. Its jars are compressed already, and compressing them again would be slow. */
    private static void exportUncompressed(Archive<?> archive, Path file) {
        try (ZipOutputStream zip = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(file)))) {
            zip.setLevel(Deflater.NO_COMPRESSION);
            for (var entry : archive.getContent().values()) {
                Asset content = entry.getAsset();
                zip.putNextEntry(new ZipEntry(entry.getPath().get().substring(1) + (content == null ? "/" : "")));
                if (content != null) {
                    try (InputStream bytes = content.openStream()) {
                        bytes.transferTo(zip);
                    }
                }
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /**
     * Waits until the server has written the success or the failure marker file beside the archive, and returns whether
     * it was the success marker.
     */
    static boolean awaitMarker(Path file, String success, String failure) {
        Path good = Path.of(file + success);
        await().atMost(Jvm.TIMEOUT).until(() -> Files.exists(good) || Files.exists(Path.of(file + failure)));
        return Files.exists(good);
    }

    @Override
    public void stop() {
        jvm().stop();
    }
}
