package io.cryo.bench.server;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** Where the builds are, and the working folders of the servers. */
public final class Folders {
    /** The project's build. */
    public static final Path PRODUCT = Path.of("../target").toAbsolutePath().normalize();

    /** The benchmark's build. */
    static final Path BUILD = Path.of("target").toAbsolutePath();

    static final Path PEERS = Path.of("peers").toAbsolutePath();

    private Folders() {}

    /** An empty working folder. What an earlier run left under that name, such as a log, is deleted. */
    static Path forServer(String name) throws IOException {
        Path folder = Files.createDirectories(BUILD.resolve("servers").resolve(name));
        try (Stream<Path> old = Files.walk(folder)) {
            for (Path file : old.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
        return Files.createDirectories(folder);
    }

    /** Copies the files whose names match, without descending into folders. */
    static void copyFiles(Path folder, String namePattern, Path destination) throws IOException {
        Files.createDirectories(destination);
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                String name = file.getFileName().toString();
                if (name.matches(namePattern)) {
                    Files.copy(file, destination.resolve(name));
                }
            }
        }
    }
}
