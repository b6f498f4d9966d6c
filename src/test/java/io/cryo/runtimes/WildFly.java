package io.cryo.runtimes;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.support.Ports;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.UnaryOperator;

/** WildFly with its default profile, which forms no cluster. */
final class WildFly extends ApplicationServer {
    private static final List<String> OPENED = List.of(
            "java.base/java.lang",
            "java.base/java.lang.invoke",
            "java.base/java.lang.reflect",
            "java.base/java.io",
            "java.base/java.net",
            "java.base/java.security",
            "java.base/java.util",
            "java.base/java.util.concurrent",
            "java.management/javax.management",
            "java.naming/javax.naming",
            "java.naming/com.sun.jndi.url.ldap");

    private final Jvm jvm;

    WildFly() {
        this("wildfly", profile -> profile);
    }

    /** In a folder of that name, with a change to the text of {@code standalone.xml}. */
    WildFly(String folder, UnaryOperator<String> changeProfile) {
        super(folder);
        Path installation = Io.server("wildfly");
        Path configuration = home.resolve("configuration");
        ExampleBuild.copy(installation.resolve("standalone/configuration"), configuration);
        Io.get(() -> Files.createDirectories(deploymentFolder()));
        Path profile = configuration.resolve("standalone.xml");
        Io.write(
                profile,
                changeProfile
                        .apply(Io.get(() -> Files.readString(profile)))
                        .replace("scan-interval=\"5000\"", "scan-interval=\"200\"")
                        // Without this, WildFly accepts from Jakarta Security only the users that its own realm has
                        // too.
                        .replaceFirst(
                                "(?s)(undertow:.*<application-security-domain name=\"other\")",
                                "$1 integrated-jaspi=\"false\""));
        StringBuilder users = new StringBuilder("#$REALM_NAME=ApplicationRealm$\n");
        StringBuilder groups = new StringBuilder();
        USERS.forEach((user, group) -> {
            byte[] digest = Io.get(() -> MessageDigest.getInstance("MD5"))
                    .digest((user + ":ApplicationRealm:" + PASSWORD).getBytes(UTF_8));
            users.append(user + "=" + HexFormat.of().formatHex(digest) + "\n");
            groups.append(user + "=" + group + "\n");
        });
        Io.write(configuration.resolve("application-users.properties"), users.toString());
        Io.write(configuration.resolve("application-roles.properties"), groups.toString());
        List<String> arguments = new ArrayList<>(OPENED.stream()
                .map(name -> "--add-opens=" + name + "=ALL-UNNAMED")
                .toList());
        arguments.addAll(List.of(
                "-Djava.net.preferIPv4Stack=true",
                "-Dlogging.configuration="
                        + configuration.resolve("logging.properties").toUri(),
                "-Dorg.jboss.boot.log.file=" + home.resolve("boot.log"),
                "-jar",
                installation.resolve("jboss-modules.jar").toString(),
                "-mp",
                installation.resolve("modules").toString(),
                "org.jboss.as.standalone",
                "-Djboss.home.dir=" + installation,
                "-Djboss.server.base.dir=" + home,
                "-Djboss.http.port=" + port,
                "-Djboss.https.port=" + Ports.free(),
                "-Djboss.management.http.port=" + Ports.free(),
                "-b=" + Jvm.LOOPBACK,
                "-bmanagement=" + Jvm.LOOPBACK));
        jvm = new Jvm(home.resolve("console.log"), ENVIRONMENT, arguments);
        jvm.awaitLog(0, "WFLYSRV0025");
    }

    @Override
    Jvm jvm() {
        return jvm;
    }

    @Override
    Path deploymentFolder() {
        return home.resolve("deployments");
    }

    @Override
    boolean awaitDeployed(Path file, int logFrom) {
        return awaitMarker(file, ".deployed", ".failed");
    }

    @Override
    void awaitUndeployed(Path file, int logFrom) {
        awaitMarker(file, ".undeployed", ".failed");
    }
}
