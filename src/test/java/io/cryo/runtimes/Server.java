package io.cryo.runtimes;

import java.util.Map;

/** A running runtime, on loopback. */
public interface Server {
    /**
     * Deploys beside what is there, and waits until it serves.
     *
     * @throws DeploymentFailure with what the runtime logged
     */
    Deployed deploy(Application application);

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
