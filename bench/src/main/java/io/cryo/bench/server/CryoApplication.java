package io.cryo.bench.server;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * The beans of {@code io.cryo.bench.app} with their settings, to run on the standalone server or to pack as a WAR.
 *
 * @param name the name of the working folder, or of the WAR and its context root
 * @param packages the packages below {@code io.cryo.bench.app} whose beans the application has too
 * @param settings lines of the form {@code key=value}
 */
public record CryoApplication(String name, List<String> packages, List<String> settings) {
    /** The token that every application accepts. */
    public static final String TOKEN = "benchmark";

    private static final String BEANS = "io/cryo/bench/app/";

    public static CryoApplication named(String name) {
        return new CryoApplication(name, List.of(), List.of())
                .with(
                        "cryo.auth.tokens=" + TOKEN,
                        "cryo.limits.sessions-per-user=100000",
                        "mp.metrics.appName=" + name);
    }

    public CryoApplication with(String... moreSettings) {
        return new CryoApplication(
                name,
                packages,
                Stream.concat(settings.stream(), Stream.of(moreSettings)).toList());
    }

    public CryoApplication withBeansOf(String onePackage) {
        return new CryoApplication(name, List.of(onePackage), settings);
    }

    public ServerProcess startStandalone(Path standaloneJar) throws IOException, InterruptedException {
        return startStandalone(standaloneJar, "Listening at");
    }

    /** Returns once the server listens and its log holds the text. */
    public ServerProcess startStandalone(Path standaloneJar, String readyText)
            throws IOException, InterruptedException {
        int port = ServerProcess.freePort();
        Path folder = Folders.forServer(name);
        Path classes = folder.resolve("classes");
        writeClasses(classes);
        Files.writeString(classes.resolve("META-INF/beans.xml"), "");
        String classPath = classes + File.pathSeparator + standaloneJar;
        List<String> command = ExternalPrograms.java("-Dcryo.port=" + port, "-cp", classPath, "io.cryo.Main");
        return new ServerProcess(folder, port, command, readyText);
    }

    /** Packs the application with Cryo's library jar, and with the libraries that the project's own WAR has for it. */
    Path writeWar(Path libraryJar, Path workFolder, Path destination) throws IOException, InterruptedException {
        Path content = workFolder.resolve(name + "-content");
        writeClasses(content.resolve("WEB-INF/classes"));
        Path libraries = content.resolve("WEB-INF/lib");
        try (FileSystem productWar = FileSystems.newFileSystem(Folders.PRODUCT.resolve("cryo.war"))) {
            Folders.copyFiles(productWar.getPath("WEB-INF/lib"), "(bcprov|nimbus|jspecify).*", libraries);
        }
        Files.copy(libraryJar, libraries.resolve("cryo.jar"));
        Path war = Files.createDirectories(destination).resolve(name + ".war");
        ExternalPrograms.output(ExternalPrograms.jdkTool("jar"), "-c0f", war.toString(), "-C", content.toString(), ".");
        return war;
    }

    private void writeClasses(Path classes) throws IOException {
        Path compiled = Folders.BUILD.resolve("classes");
        Folders.copyFiles(compiled.resolve(BEANS), ".*", classes.resolve(BEANS));
        for (String name : packages) {
            Folders.copyFiles(compiled.resolve(BEANS + name), ".*", classes.resolve(BEANS + name));
        }
        Path metaInf = Files.createDirectories(classes.resolve("META-INF"));
        Files.write(metaInf.resolve("microprofile-config.properties"), settings);
    }
}
