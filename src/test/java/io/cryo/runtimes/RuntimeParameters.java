package io.cryo.runtimes;

import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolver;

/** Supplies the running server, and the shared application, which it deploys on first need. */
final class RuntimeParameters implements ParameterResolver {
    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
        Class<?> type = parameter.getParameter().getType();
        return type == Server.class || type == Deployed.class;
    }

    @Override
    public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
        Server server = ArquillianAdapter.server();
        if (parameter.getParameter().getType() == Server.class) {
            return server;
        }
        // The store remembers a failure too, so that a broken deployment is not tried again for every test.
        return context.getRoot()
                .getStore(ExtensionContext.Namespace.create(RuntimeParameters.class))
                .getOrComputeIfAbsent(
                        Shared.class, unused -> new Shared(server.deploy(Application.shared())), Shared.class)
                .deployed();
    }

    /** Keeps JUnit from closing the deployment, which ends with its server. */
    private record Shared(Deployed deployed) {}
}
