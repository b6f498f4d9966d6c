package io.cryo.runtimes;

import static org.awaitility.Awaitility.await;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jboss.shrinkwrap.api.Archive;
import org.jboss.shrinkwrap.api.asset.EmptyAsset;
import org.jboss.shrinkwrap.api.spec.WebArchive;

/** Tomcat, which has neither CDI nor JSON, so that each application brings them. */
final class Tomcat extends ApplicationServer {
    private static final String CONFIGURATION = """
            <Server port="-1">
              <Service name="Catalina">
                <Connector address="%s" port="%d"/>
                <Engine name="Catalina" defaultHost="localhost" backgroundProcessorDelay="1">
                  <Realm className="org.apache.catalina.realm.MemoryRealm"/>
                  <Host name="localhost" appBase="webapps"/>
                </Engine>
              </Service>
            </Server>
            """;
    private static final String JSON = "(jakarta\\.json(\\.bind)?-api|parsson|yasson)-[0-9].*";

    private final Jvm jvm;

    Tomcat() {
        super("tomcat");
        Path installation = Io.server("apache-tomcat");
        ExampleBuild.copy(installation.resolve("conf"), home.resolve("conf"));
        Io.write(home.resolve("conf/server.xml"), CONFIGURATION.formatted(Jvm.LOOPBACK, port));
        Io.write(
                home.resolve("conf/tomcat-users.xml"),
                USERS.entrySet().stream()
                        .map(user -> "<user username='%s' password='%s' roles='%s'/>"
                                .formatted(user.getKey(), PASSWORD, user.getValue()))
                        .collect(Collectors.joining("", "<tomcat-users>", "</tomcat-users>")));
        Io.get(() -> Files.createDirectories(deploymentFolder()));
        jvm = new Jvm(
                home.resolve("console.log"),
                ENVIRONMENT,
                List.of(
                        "-Dcatalina.home=" + installation,
                        "-Dcatalina.base=" + home,
                        "-cp",
                        installation.resolve("bin/bootstrap.jar")
                                + File.pathSeparator
                                + installation.resolve("bin/tomcat-juli.jar"),
                        "org.apache.catalina.startup.Bootstrap"));
        jvm.awaitLog(0, "Server startup in");
    }

    static WebArchive withWeld(WebArchive war) {
        return war.addAsLibrary(Io.server("weld-servlet-shaded").toFile());
    }

    @Override
    Archive<?> complete(Archive<?> archive) {
        WebArchive war = withWeld(archive.as(WebArchive.class));
        if (!war.contains("WEB-INF/classes/META-INF/beans.xml")) {
            war.addAsWebInfResource(EmptyAsset.INSTANCE, "beans.xml");
        }
        return war.addAsLibraries(
                Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                        .map(File::new)
                        .filter(file -> file.getName().matches(JSON))
                        .toArray(File[]::new));
    }

    @Override
    Jvm jvm() {
        return jvm;
    }

    @Override
    Path deploymentFolder() {
        return home.resolve("webapps");
    }

    @Override
    boolean awaitDeployed(Path file, int logFrom) {
        jvm.awaitLog(logFrom, "Deployment of web application archive \\[" + Pattern.quote(file.toString()));
        return !jvm.log().substring(logFrom).matches("(?s).*(startup failed due to|Error deploying).*");
    }

    @Override
    void awaitUndeployed(Path file, int logFrom) {
        await().atMost(Jvm.TIMEOUT).until(() -> !Files.exists(file.resolveSibling(nameOf(file))));
    }
}
