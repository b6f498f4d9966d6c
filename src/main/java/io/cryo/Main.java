package io.cryo;

import io.cryo.internal.standalone.Launcher;

/** The entry of {@code cryo-standalone.jar}. Name it on the command line to serve the beans of your own class path. */
public final class Main {
    private Main() {}

    /**
     * Starts the server, which runs until the JVM is told to stop. Exits the JVM if it cannot start.
     *
     * @param arguments none, or a settings file
     */
    public static void main(String[] arguments) {
        Launcher.run(arguments);
    }
}
