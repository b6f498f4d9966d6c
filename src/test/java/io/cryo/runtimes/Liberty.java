package io.cryo.runtimes;

import io.cryo.support.Ports;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** Open Liberty, from the installation that {@code liberty:run} uses. */
final class Liberty extends ApplicationServer {
    private static final String CONFIGURATION = """
            <server>
              <featureManager>
                <feature>websocket-2.1</feature>
                <feature>cdi-4.0</feature>
                <feature>concurrent-3.0</feature>
                <feature>jndi-1.0</feature>
                <feature>transportSecurity-1.0</feature>
                <feature>jsonb-3.0</feature>
                <feature>mpConfig-3.1</feature>
                %s
              </featureManager>
              <httpEndpoint id="defaultHttpEndpoint" host="%s" httpPort="%d" httpsPort="%d"/>
              <keyStore id="defaultKeyStore" password="%s"/>
              <basicRegistry realm="test">%s</basicRegistry>
              <mpMetrics authentication="false"/>
              <applicationMonitor pollingRate="100ms"/>
              <applicationManager autoExpand="true" startTimeout="3m"/>
              <config monitorInterval="200ms"/>
              <webContainer deferServletLoad="false"/>
            </server>
            """;
    private static final String OPTIONAL_FEATURES = """
            <feature>mpMetrics-5.1</feature>
            <feature>mpHealth-4.0</feature>
            <feature>enterpriseBeansLite-4.0</feature>
            <feature>appSecurity-5.0</feature>
            <feature>beanValidation-3.0</feature>
            <feature>mpJwt-2.1</feature>
            """;

    final int tlsPort = Ports.free();

    private final Path server = home.resolve("servers/it");
    private final Jvm jvm;

    Liberty() {
        super("liberty");
        configure(OPTIONAL_FEATURES);
        Io.get(() -> Files.createDirectories(deploymentFolder()));
        jvm = launch(home, "it", ENVIRONMENT);
    }

    /** Starts the server that is configured in {@code servers/<name>} of the folder, and waits until it is ready. */
    static Jvm launch(Path userFolder, String serverName, Map<String, String> environment) {
        Path installation = Io.TARGET.resolve("liberty/wlp");
        Map<String, String> variables = new HashMap<>(environment);
        variables.put("WLP_USER_DIR", userFolder.toString());
        Jvm launched = new Jvm(
                userFolder.resolve("console.log"),
                variables,
                List.of(
                        "@" + installation.resolve("lib/platform/java/java9.options"),
                        "-javaagent:" + installation.resolve("bin/tools/ws-javaagent.jar"),
                        "-Dcom.ibm.ws.logging.console.log.level=INFO",
                        "-jar",
                        installation.resolve("bin/tools/ws-server.jar").toString(),
                        serverName));
        launched.awaitLog(0, "CWWKF0011I");
        return launched;
    }

    private void configure(String moreFeatures) {
        String users = USERS.entrySet().stream()
                .map(user -> "<user name='%1$s' password='%3$s'/><group name='%2$s'><member name='%1$s'/></group>"
                        .formatted(user.getKey(), user.getValue(), PASSWORD))
                .collect(Collectors.joining());
        Io.write(
                server.resolve("server.xml"),
                CONFIGURATION.formatted(moreFeatures, Jvm.LOOPBACK, port, tlsPort, PASSWORD, users));
    }

    /** Takes all but the required features out of the running server, for good. */
    void removeOptionalFeatures() {
        int logFrom = jvm.log().length();
        configure("");
        jvm.awaitLog(logFrom, "CWWKF0008I");
    }

    /** A socket that trusts the certificate which Liberty made for itself. */
    Socket newTlsSocket() {
        jvm.awaitLog(0, "CWWKO0219I.*port " + tlsPort);
        return Io.get(() -> {
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(KeyStore.getInstance(
                    server.resolve("resources/security/key.p12").toFile(), PASSWORD.toCharArray()));
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context.getSocketFactory().createSocket();
        });
    }

    @Override
    Jvm jvm() {
        return jvm;
    }

    @Override
    Path deploymentFolder() {
        return server.resolve("dropins");
    }

    @Override
    boolean awaitDeployed(Path file, int logFrom) {
        return jvm.awaitLog(logFrom, "CWWKZ00(01I|03I|02E|04E|12I).* " + nameOf(file) + "\\b")
                .matches("CWWKZ000[13]I.*");
    }

    @Override
    void awaitUndeployed(Path file, int logFrom) {
        jvm.awaitLog(logFrom, "CWWKZ0009I.* " + nameOf(file) + "\\b");
    }
}
