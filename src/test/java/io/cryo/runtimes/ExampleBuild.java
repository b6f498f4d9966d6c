package io.cryo.runtimes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Builds an example as a user would: in a folder of its own, against the library in the local repository. */
final class ExampleBuild {
    private static final Path CHECKOUT = Io.TARGET.getParent();

    /** Surefire passes on the repository of the running build. */
    private static final Path REPOSITORY = Path.of(System.getProperty(
            "localRepository",
            Path.of(System.getProperty("user.home"), ".m2", "repository").toString()));

    private ExampleBuild() {}

    /** Copies the example into the folder, packages it there with its tests, and returns Maven's output. */
    static String run(Path example, Path folder) {
        copy(example.resolve("pom.xml"), folder.resolve("pom.xml"));
        copy(example.resolve("src"), folder.resolve("src"));
        return run(folder);
    }

    /** Packages the project with its tests, and returns Maven's output. */
    static String run(Path project) {
        assertThat(project.resolve("pom.xml"))
                .content()
                .contains("<cryo.version>" + libraryVersion() + "</cryo.version>");
        // A version of its own neither replaces what the developer has installed, nor is mistaken for it.
        String version = "0-example-" + UUID.randomUUID();
        Path installed = REPOSITORY.resolve("io/cryo/cryo").resolve(version);
        try {
            copy(CHECKOUT.resolve("pom.xml"), installed.resolve("cryo-" + version + ".pom"));
            copy(Io.TARGET.resolve("cryo.jar"), installed.resolve("cryo-" + version + ".jar"));
            copy(Io.TARGET.resolve("cryo-standalone.jar"), installed.resolve("cryo-" + version + "-standalone.jar"));
            return maven(project, "package", "-Dcryo.version=" + version, "-DargLine=-XX:TieredStopAtLevel=1");
        } finally {
            delete(installed);
        }
    }

    private static String libraryVersion() {
        return Pattern.compile("<version>(.*?)</version>")
                .matcher(Io.get(() -> Files.readString(CHECKOUT.resolve("pom.xml"))))
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
    }

    /** Starts Liberty with the project's own {@code server.xml}, and waits until {@code <name>.war} has started. */
    static Jvm startOnLiberty(Path project, String name, Map<String, String> environment) {
        Path home = Io.freshFolder(name);
        Path server = home.resolve("servers").resolve(name);
        copy(project.resolve("src/main/liberty/config"), server);
        copy(project.resolve("target/" + name + ".war"), server.resolve("apps/" + name + ".war"));
        Jvm liberty = Liberty.launch(home, name, environment);
        try {
            assertThat(liberty.awaitLog(0, "CWWKZ00(01I|02E|04E|12I)"))
                    .as(liberty::log)
                    .isEqualTo("CWWKZ0001I");
            return liberty;
        } catch (RuntimeException | AssertionError failure) {
            liberty.stop();
            throw failure;
        }
    }

    private static String maven(Path folder, String... arguments) {
        Path log = folder.resolve("maven.log");
        String wrapper = CHECKOUT.resolve(File.separatorChar == '\\' ? "mvnw.cmd" : "mvnw")
                .toString();
        ProcessBuilder builder = new ProcessBuilder(wrapper, "-B", "-ntp", "-Dmaven.repo.local=" + REPOSITORY)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.command().addAll(List.of(arguments));
        builder.environment().merge("MAVEN_OPTS", "-XX:TieredStopAtLevel=1", (given, ours) -> given + " " + ours);
        return Io.get(() -> {
            Process maven = builder.start();
            try {
                boolean succeeded = maven.waitFor(10, TimeUnit.MINUTES) && maven.exitValue() == 0;
                String output = new String(Files.readAllBytes(log), UTF_8);
                assertThat(succeeded)
                        .withFailMessage("Maven failed:%n%s", output)
                        .isTrue();
                return output;
            } finally {
                maven.descendants().forEach(ProcessHandle::destroyForcibly);
                maven.destroyForcibly();
            }
        });
    }

    /** A file, or a folder with all that is in it. */
    static void copy(Path from, Path to) {
        Io.get(() -> Files.createDirectories(to.getParent()));
        tree(from).forEach(file -> Io.get(() -> Files.copy(file, to.resolve(from.relativize(file)))));
    }

    private static void delete(Path folder) {
        if (Files.exists(folder)) {
            tree(folder).stream()
                    .sorted(Comparator.reverseOrder())
                    .forEach(file -> Io.get(() -> Files.deleteIfExists(file)));
        }
    }

    private static List<Path> tree(Path root) {
        return Io.get(() -> {
            try (Stream<Path> files = Files.walk(root)) {
                return files.toList();
            }
        });
    }
}
