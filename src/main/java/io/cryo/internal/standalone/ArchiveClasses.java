package io.cryo.internal.standalone;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.cryo.internal.util.Log;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Finds the application's classes that mention Cryo. The start warns of those that are meant for Cryo but are not
 * beans, which Weld would ignore in silence.
 */
public final class ArchiveClasses {
    private static final Log LOG = Log.of(ArchiveClasses.class);
    private static final String DESCRIPTOR = "META-INF/beans.xml";

    private ArchiveClasses() {}

    /** Finds such classes in every bean archive on the class path. */
    static List<Class<?>> ofBeanArchives(ClassLoader loader) {
        List<Class<?>> classes = new ArrayList<>();
        try {
            for (URL descriptor : Collections.list(loader.getResources(DESCRIPTOR))) {
                classes.addAll(scan(descriptor, DESCRIPTOR, "", loader));
            }
        } catch (IOException unreadable) {
            LOG.warn("Could not look for classes that are meant for Cryo but are no beans", unreadable);
        }
        return classes;
    }

    /** Finds such classes in the package of that class and below it, in the folder or jar that holds the class. */
    public static List<Class<?>> inPackageOf(Class<?> member) {
        String file = member.getName().replace('.', '/') + ".class";
        ClassLoader loader = member.getClassLoader();
        return scan(
                Objects.requireNonNull(loader.getResource(file)),
                file,
                member.getPackageName().replace('.', '/'),
                loader);
    }

    /** Scans a folder of the archive in which the resource of that name lies. */
    private static List<Class<?>> scan(URL resource, String name, String folder, ClassLoader loader) {
        String url = resource.toString();
        String root = url.substring(0, url.length() - name.length());
        try {
            if (root.startsWith("jar:file:")) {
                try (FileSystem jar =
                        FileSystems.newFileSystem(Path.of(URI.create(root.substring(4, root.lastIndexOf('!')))))) {
                    return scan(jar.getPath("/"), folder, loader);
                }
            }
            return root.startsWith("file:") ? scan(Path.of(URI.create(root)), folder, loader) : List.of();
        } catch (IOException | IllegalArgumentException unreadable) {
            LOG.warn("Could not look in " + root + " for classes that are meant for Cryo but are no beans", unreadable);
            return List.of();
        }
    }

    private static List<Class<?>> scan(Path root, String folder, ClassLoader loader) throws IOException {
        List<Class<?>> classes = new ArrayList<>();
        // Skip Cryo's own jar, which is a bean archive too.
        if (Files.exists(root.resolve(ArchiveClasses.class.getName().replace('.', '/') + ".class"))) {
            return classes;
        }
        try (Stream<Path> files = Files.walk(root.resolve(folder))) {
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".class")).toList()) {
                if (Files.readString(file, ISO_8859_1).contains("io/cryo/")) {
                    String name = root.relativize(file)
                            .toString()
                            .replaceFirst("\\.class$", "")
                            .replaceAll("[/\\\\]", ".");
                    try {
                        classes.add(Class.forName(name, false, loader));
                    } catch (ClassNotFoundException | LinkageError unusable) {
                        LOG.warn(name + " mentions Cryo but cannot be loaded, so the server ignores it: " + unusable);
                    }
                }
            }
        }
        return classes;
    }
}
