package io.cryo.internal.container;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.cryo.CryoListener;
import io.cryo.internal.util.Log;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads the descriptors in the folder into which GlassFish or Payara has unpacked the application, to find out whether
 * Cryo's initializer will be skipped. There is no other way to tell, because these servers give CDI no servlet context.
 */
public final class UnpackedArchive {
    private static final Log LOG = Log.of(UnpackedArchive.class);
    private static final Pattern INCLUDES_CRYO = Pattern.compile("<name>\\s*cryo\\s*</name>|<others\\b");

    private UnpackedArchive() {}

    /** Whether the application has a web module, and none that will start Cryo. False if that cannot be told. */
    public static boolean leavesCryoOut() {
        CodeSource source = UnpackedArchive.class.getProtectionDomain().getCodeSource();
        if (System.getProperty("com.sun.aas.instanceRoot") == null || source == null || source.getLocation() == null) {
            return false;
        }
        try {
            Path aboveLibraries =
                    Path.of(source.getLocation().toURI()).resolve("../..").normalize();
            if (aboveLibraries.endsWith("WEB-INF")) {
                String descriptor = descriptorIn(aboveLibraries);
                return descriptor.contains("<absolute-ordering")
                        && !INCLUDES_CRYO.matcher(descriptor).find()
                        && !hasListener(descriptor);
            }
            try (Stream<Path> modules = Files.list(aboveLibraries)) {
                List<String> descriptors = modules.filter(
                                module -> module.toString().endsWith("_war"))
                        .map(module -> descriptorIn(module.resolve("WEB-INF")))
                        .toList();
                return !descriptors.isEmpty() && descriptors.stream().noneMatch(UnpackedArchive::hasListener);
            }
        } catch (IOException | URISyntaxException | RuntimeException unreadable) {
            LOG.debug(() -> "The application's descriptors cannot be read: " + unreadable);
            return false;
        }
    }

    private static boolean hasListener(String descriptor) {
        return descriptor.contains(CryoListener.class.getName());
    }

    /** The text of {@code web.xml} without its comments; empty if there is none. */
    private static String descriptorIn(Path webInf) {
        Path file = webInf.resolve("web.xml");
        try {
            return Files.exists(file) ? Files.readString(file, ISO_8859_1).replaceAll("(?s)<!--.*?-->", "") : "";
        } catch (IOException unreadable) {
            throw new UncheckedIOException(unreadable);
        }
    }
}
