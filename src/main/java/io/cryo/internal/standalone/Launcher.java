package io.cryo.internal.standalone;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.SettingsFile;
import io.cryo.internal.util.Log;
import io.smallrye.config.PropertiesConfigSource;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The standalone server's command line. It starts the server, and stops it on SIGTERM. */
public final class Launcher {
    private static final Path DEFAULT_FILE = Path.of("microprofile-config.properties");
    /** The settings file's priority: below the environment, and above the file on the class path. */
    private static final int FILE_ORDINAL = 250;

    /** The drain takes half of the time that Docker leaves between SIGTERM and SIGKILL. */
    private static final Map<String, String> DEFAULTS = Map.of("cryo.drain.window", "5s");

    private static final String USAGE = """
            Usage: java [-Dcryo.setting=value ...] -jar cryo-standalone.jar [settings.properties]
            Without a file, microprofile-config.properties in the working directory is read if it exists.
            To try it: java -Dcryo.demo=true -jar cryo-standalone.jar""";

    private Launcher() {}

    public static void run(String[] arguments) {
        ConsoleLog.install();
        if (arguments.length > 1 || (arguments.length == 1 && arguments[0].startsWith("-"))) {
            System.err.println(USAGE);
            System.exit(arguments[0].matches("-h|--help") ? 0 : 2);
        }
        Log log = Log.of(Launcher.class);
        try {
            WeldServer server = WeldServer.discovering(
                    new PropertiesConfigSource(fileSettings(arguments, log), "settings file", FILE_ORDINAL),
                    new PropertiesConfigSource(DEFAULTS, "standalone defaults", 0));
            Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(server, log), "cryo-shutdown"));
        } catch (RuntimeException | LinkageError failure) {
            report(failure, log);
            System.exit(1);
        }
    }

    private static Map<String, String> fileSettings(String[] arguments, Log log) {
        if (arguments.length == 1) {
            return SettingsFile.read(Path.of(arguments[0]), log::warn);
        }
        return Files.exists(DEFAULT_FILE) ? SettingsFile.read(DEFAULT_FILE, log::warn) : Map.of();
    }

    private static void stop(WeldServer server, Log log) {
        log.info("Stopping");
        server.close();
        log.info("Stopped");
    }

    private static void report(Throwable failure, Log log) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof SettingException) {
                System.err.println(cause.getMessage());
                return;
            }
        }
        log.warn("The server did not start", failure);
    }
}
