package io.cryo.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/**
 * Builds Cryo's last release from the git history, against today's libraries, for the tests that compare today's code
 * with it. The result is kept in {@code target}, so a build compiles the release only once.
 */
public final class LastRelease {
    /** The commit of the last release. Set it to the new one after each release. */
    public static final String COMMIT = "6d071a1";

    private static final String RESOURCES = "src/main/resources/";

    private LastRelease() {}

    /** Returns the folder of its classes. If git lacks the commit, the test is skipped, or with CI=true fails. */
    public static synchronized Path classes() throws IOException, InterruptedException {
        Path folder = Path.of("target", "release-" + COMMIT).toAbsolutePath();
        Path classes = Files.createDirectories(folder.resolve("classes"));
        Path done = folder.resolve("built");
        // Two test JVMs run at a time, and both may need the release. Closing the channel frees its lock.
        try (FileChannel lockFile = FileChannel.open(folder.resolve("lock"), CREATE, WRITE)) {
            lockFile.lock();
            if (!Files.exists(done)) {
                compile(folder, classes);
                Files.createFile(done);
            }
        }
        return classes;
    }

    private static void compile(Path folder, Path classes) throws IOException, InterruptedException {
        Path archive = folder.resolve("source.zip");
        String git = Programs.require("git").toString();
        if (!run(List.of(git, "archive", "-o", archive.toString(), COMMIT, "src/main"))
                .isEmpty()) {
            Programs.missing("The git history lacks the commit " + COMMIT + "; run git fetch --unshallow");
        }
        List<String> javac = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "javac").toString(),
                "-J-XX:TieredStopAtLevel=1",
                "-proc:none",
                "-parameters",
                "-encoding",
                "UTF-8",
                "-d",
                classes.toString(),
                "-cp",
                classPathWithoutProduct()));
        javac.add("@" + Files.write(folder.resolve("sources"), unpack(archive, folder, classes)));
        String errors = run(javac);
        if (!errors.isEmpty()) {
            throw new AssertionError(errors);
        }
    }

    /** The tests' class path without today's classes of Cryo. */
    public static String classPathWithoutProduct() {
        Path product = Path.of("target", "classes").toAbsolutePath();
        return NodeProcess.classPath(entry -> !entry.equals(product) && !entry.endsWith("cryo.jar"));
    }

    /** Puts the resources among the classes, and returns the Java files as javac's argument file has them. */
    private static List<String> unpack(Path archive, Path folder, Path classes) throws IOException {
        Stream.Builder<String> sources = Stream.builder();
        try (ZipInputStream zip = new ZipInputStream(Files.newInputStream(archive))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                String name = entry.getName();
                Path file = name.startsWith(RESOURCES)
                        ? classes.resolve(name.substring(RESOURCES.length()))
                        : folder.resolve(name);
                if (!entry.isDirectory()) {
                    Files.createDirectories(file.getParent());
                    Files.write(file, zip.readAllBytes());
                }
                if (name.endsWith(".java")) {
                    sources.add('"' + file.toString().replace('\\', '/') + '"');
                }
            }
        }
        return sources.build().toList();
    }

    /** Returns an empty string if the command succeeds, and otherwise its output. */
    private static String run(List<String> command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        return process.waitFor() == 0 ? "" : command.get(0) + " failed: " + output;
    }
}
