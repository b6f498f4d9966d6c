package io.cryo.runtimes;

import java.util.Map;
import org.jboss.shrinkwrap.api.Archive;

/** A running application server, or the launcher of standalone servers, on loopback. */
public interface Server {
    /** The password of every user that an application server's own realm knows. */
    String PASSWORD = "of-a-test";

    /**
     * Deploys the application beside those that are already there, and waits until it serves.
     *
     * @throws DeploymentFailure with what the runtime logged
     */
    Deployed deploy(Application application);

    /** Deploys a WAR or an EAR, whose name is its context root. The standalone server cannot do this. */
    Deployed deploy(Archive<?> archive);

    /** Deploys {@code target/cryo.war} as it is, or starts the standalone jar alone, with the demo on. */
    Deployed deployDemo(Map<String, String> settings);

    void stop();

    /** An application that did not start. */
    @SuppressWarnings("serial")
    final class DeploymentFailure extends RuntimeException {
        DeploymentFailure(String log) {
            super(log);
        }
    }
}
