package io.cryo.internal.metrics;

import io.cryo.internal.cdi.CryoCdiExtension;
import io.cryo.internal.feature.ServerContext;
import jakarta.inject.Inject;
import java.util.Map;
import java.util.Optional;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;
import org.eclipse.microprofile.health.HealthCheckResponseBuilder;
import org.eclipse.microprofile.health.Readiness;

/**
 * The MicroProfile Health check {@code cryo}. It is up while the node accepts new clients, and its data lists each
 * condition for that.
 */
@Readiness
public class NodeReadiness implements HealthCheck {
    @Inject
    @SuppressWarnings("NullAway.Init")
    CryoCdiExtension cdi;

    @Override
    public HealthCheckResponse call() {
        HealthCheckResponseBuilder response = HealthCheckResponse.named("cryo");
        Optional<String> routingProblem = cdi.routingProblem();
        if (routingProblem.isPresent()) {
            return response.withData("problem", routingProblem.get()).down().build();
        }
        ServerContext server = cdi.startedNode().context();
        Map<String, Boolean> conditions = server.readiness();
        cdi.applicationName().ifPresent(name -> response.withData("application", name));
        conditions.forEach(response::withData);
        server.readinessProblems().forEach((name, cause) -> response.withData(name + "-problem", cause));
        return response.status(!conditions.containsValue(false)).build();
    }
}
