package io.cryo.runtimes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.ZipFile;

/** Embedded GlassFish, driven through its command prompt. */
final class GlassFish extends ApplicationServer {
    private static final String PROMPT = "GlassFish \\$ ";
    /** The embedded server comes without the login module of its own default realm. */
    private static final String LOGIN_MODULES =
            "fileRealm { com.sun.enterprise.security.auth.login.FileLoginModule required; };";

    private final Jvm jvm;

    GlassFish() {
        super("glassfish");
        Path jar = Io.server("glassfish-embedded-all");
        Io.get(() -> Files.createDirectories(deploymentFolder()));
        // As it comes, the domain has IIOP on every interface, and a JMS broker.
        String domain = domainOf(jar)
                .replace("<iiop-listener ", "<iiop-listener enabled=\"false\" ")
                .replace("0.0.0.0", Jvm.LOOPBACK)
                .replace("<jms-service type=\"EMBEDDED\"", "<jms-service type=\"DISABLED\"")
                .replace("<network-listener ", "<network-listener address=\"" + Jvm.LOOPBACK + "\" ");
        jvm = new Jvm(
                home.resolve("console.log"),
                ENVIRONMENT,
                List.of(
                        "-Dglassfish.embedded.tmpdir=" + home,
                        "-Djava.security.auth.login.config=" + Io.write(home.resolve("login.conf"), LOGIN_MODULES),
                        "-jar",
                        jar.toString(),
                        "--domainConfigFile=" + Io.write(home.resolve("domain.xml"), domain),
                        "--httpPort=" + port,
                        "--prompt"));
        jvm.awaitLog(0, PROMPT);
        userCommands(home).forEach(this::succeeds);
    }

    private static String domainOf(Path jar) {
        return Io.get(() -> {
            try (ZipFile zip = new ZipFile(jar.toFile())) {
                return new String(
                        zip.getInputStream(zip.getEntry("org/glassfish/embed/domain.xml"))
                                .readAllBytes(),
                        UTF_8);
            }
        });
    }

    /** The commands that add the test's users to the default realm. */
    static List<String> userCommands(Path folder) {
        Path password = Io.write(folder.resolve("password.txt"), "AS_ADMIN_USERPASSWORD=" + PASSWORD);
        return USERS.entrySet().stream()
                .map(user -> "create-file-user --groups=" + user.getValue() + " --passwordfile=" + password + " "
                        + user.getKey())
                .toList();
    }

    private boolean succeeds(String command) {
        int logFrom = jvm.log().length();
        jvm.type(command);
        jvm.awaitLog(logFrom, PROMPT);
        return jvm.log().indexOf("SUCCESS: ", logFrom) >= 0;
    }

    @Override
    Jvm jvm() {
        return jvm;
    }

    @Override
    Path deploymentFolder() {
        return home.resolve("archives");
    }

    @Override
    boolean awaitDeployed(Path file, int logFrom) {
        return succeeds("deploy " + file);
    }

    @Override
    void awaitUndeployed(Path file, int logFrom) {
        assertThat(succeeds("undeploy " + nameOf(file))).isTrue();
    }
}
