package io.cryo.runtimes;

import java.util.HashMap;
import java.util.Map;
import org.jboss.arquillian.container.spi.client.container.ContainerConfiguration;
import org.jboss.arquillian.container.spi.client.container.DeployableContainer;
import org.jboss.arquillian.container.spi.client.protocol.ProtocolDescription;
import org.jboss.arquillian.container.spi.client.protocol.metadata.HTTPContext;
import org.jboss.arquillian.container.spi.client.protocol.metadata.ProtocolMetaData;
import org.jboss.arquillian.container.spi.client.protocol.metadata.Servlet;
import org.jboss.arquillian.core.spi.LoadableExtension;
import org.jboss.shrinkwrap.api.Archive;

/**
 * Lets Arquillian drive the runtime that the build names. The vendors' adapters do not serve here: Payara's starts a
 * new process for every deployment, so nothing is ever redeployed, and Liberty's listens on every interface.
 */
public final class ArquillianAdapter implements DeployableContainer<ArquillianAdapter.Configuration> {
    private static Server server;

    private final Map<String, Deployed> deployments = new HashMap<>();

    static Server server() {
        return server;
    }

    @Override
    public Class<Configuration> getConfigurationClass() {
        return Configuration.class;
    }

    @Override
    public void start() {
        server = switch (Platform.current()) {
            case LIBERTY -> new Liberty();
            case PAYARA, PAYARA_7 -> new Payara();
            case WILDFLY -> new WildFly();
            case GLASSFISH -> new GlassFish();
            case TOMCAT -> new Tomcat();
            case STANDALONE -> new Standalone();
        };
        if (server instanceof ApplicationServer container) {
            container.jvm().requireLoopbackOnly();
        }
    }

    @Override
    public void stop() {
        server.stop();
    }

    @Override
    public ProtocolDescription getDefaultProtocol() {
        return new ProtocolDescription("Servlet 5.0");
    }

    @Override
    public ProtocolMetaData deploy(Archive<?> archive) {
        Deployed deployed = server.deploy(archive);
        deployments.put(archive.getName(), deployed);
        HTTPContext http = new HTTPContext(Jvm.LOOPBACK, deployed.port());
        http.add(new Servlet("ArquillianServletRunnerEE9", deployed.contextRoot()));
        return new ProtocolMetaData().addContext(http);
    }

    @Override
    public void undeploy(Archive<?> archive) {
        deployments.remove(archive.getName()).undeploy();
    }

    /** The build's system properties say all there is to say. */
    public static final class Configuration implements ContainerConfiguration {
        @Override
        public void validate() {}
    }

    /** Found through the service loader. */
    public static final class Registration implements LoadableExtension {
        @Override
        public void register(ExtensionBuilder builder) {
            builder.service(DeployableContainer.class, ArquillianAdapter.class);
        }
    }
}
