package io.cryo;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.LastRelease;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.filter.JavadocLikePackageFilter;
import japicmp.model.AccessModifier;
import japicmp.model.JApiBehavior;
import japicmp.model.JApiClass;
import japicmp.model.JApiCompatibility;
import japicmp.model.JApiCompatibilityChange;
import japicmp.model.JApiCompatibilityChangeType;
import japicmp.model.JApiHasAccessModifier;
import japicmp.model.JApiMethod;
import japicmp.model.JApiParameter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.spi.ToolProvider;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Compares the public API, which is everything outside {@code io.cryo.internal}, with that of the {@link LastRelease}.
 * The test fails on each change after which a program written for that release would not compile or not link.
 */
@Tag("wide")
class PublicApiIT {
    /**
     * The interfaces that only Cryo implements, which may therefore gain abstract methods. Applications implement all
     * other interfaces, so a new method in one of those needs a default.
     */
    private static final Set<String> IMPLEMENTED_BY_CRYO = Set.of(
            "io.cryo.ConnectRequest",
            "io.cryo.CryoServer",
            "io.cryo.CryoSession",
            "io.cryo.IncomingStream",
            "io.cryo.StreamSender",
            "io.cryo.bayeux.BayeuxMessage",
            "io.cryo.bayeux.BayeuxSigner",
            "io.cryo.cable.Cable",
            "io.cryo.cable.CableSubscription",
            "io.cryo.client.ClientSubscription",
            "io.cryo.client.CryoClient",
            "io.cryo.topic.Subscription",
            "io.cryo.topic.Topic",
            "io.cryo.topic.TopicSource",
            "io.cryo.topic.Topics",
            "io.cryo.topic.User");

    private static final Set<JApiCompatibilityChangeType> NEW_ABSTRACT_METHOD = EnumSet.of(
            JApiCompatibilityChangeType.METHOD_ADDED_TO_INTERFACE,
            JApiCompatibilityChangeType.METHOD_ABSTRACT_ADDED_IN_IMPLEMENTED_INTERFACE);

    @TempDir
    Path folder;

    @Test
    void nothingBreaksAProgramWrittenForTheLastRelease() throws IOException, InterruptedException {
        assertThat(breakingChanges(LastRelease.classes(), Path.of("target", "classes")))
                .as("the changes that break the API of release " + LastRelease.COMMIT)
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            class Api { public void a() {} }    | class Api {}                          | METHOD_REMOVED
            class Api { protected void a() {} } | class Api {}                          | METHOD_REMOVED
            class Api { public void a() {} }    | class Api { void a() {} }             | METHOD_LESS_ACCESSIBLE
            class Api {}                        | class Other {}                        | CLASS_REMOVED
            record Api(int a) {}                | record Api(int a, int b) {}           | CONSTRUCTOR_REMOVED
            enum Api { A, B }                   | enum Api { A }                        | FIELD_REMOVED
            interface Api {}                    | interface Api { void a(); }           | METHOD_ADDED_TO_INTERFACE
            interface Api { Set<Long> a(); }    | interface Api { Set<Byte> a(); }      | GENERICS_CHANGED
            @interface Api {}                   | @interface Api { int a(); }           | ABSTRACT_ADDED_TO_CLASS
            @interface Api {}                   | @interface Api { int a() default 1; } |
            interface Api {}                    | interface Api { default void a() {} } |
            interface CryoServer {}             | interface CryoServer { void a(); }    |
            enum Api { A }                      | enum Api { A, B }                     |
            class Api { Api(int a) {} int b; }  | class Api { Api(long a) {} }          |
            """)
    void theComparisonTellsBreaksFromAllowedChanges(String before, String after, String expected) throws IOException {
        List<String> found = breakingChanges(compile(before), compile(after));

        if (expected == null) {
            assertThat(found).isEmpty();
        } else {
            assertThat(found).anyMatch(change -> change.endsWith(expected));
        }
    }

    /** Compiles one public type of the package {@code io.cryo}, and returns the folder of its class. */
    private Path compile(String declaration) throws IOException {
        Path classes = Files.createTempDirectory(folder, "classes");
        Path source = classes.resolve(declaration.split("[ (]", 3)[1] + ".java");
        Files.writeString(source, "package io.cryo; import java.util.Set; public " + declaration);
        run("javac", "-proc:none", "-cp", classes.toString(), "-d", classes.toString(), source.toString());
        return classes;
    }

    /** Describes each incompatible change between two folders of classes, as the member and the kind of change. */
    private List<String> breakingChanges(Path oldClasses, Path newClasses) throws IOException {
        JarArchiveComparatorOptions options = new JarArchiveComparatorOptions();
        options.setAccessModifier(AccessModifier.PROTECTED);
        options.getFilters().getExcludes().add(new JavadocLikePackageFilter("io.cryo.internal", false));
        options.setClassPathMode(JarArchiveComparatorOptions.ClassPathMode.TWO_SEPARATE_CLASSPATHS);
        options.setOldClassPath(withLibraries(oldClasses));
        options.setNewClassPath(withLibraries(newClasses));
        List<JApiClass> types = new JarArchiveComparator(options).compare(jarOf(oldClasses), jarOf(newClasses));
        assertThat(types).as("the types that were compared").isNotEmpty();

        List<String> breaks = new ArrayList<>();
        for (JApiClass type : types.stream().filter(any -> !wasHidden(any)).toList()) {
            partsOf(type)
                    .forEach((part, name) -> part.getCompatibilityChanges().stream()
                            .filter(change -> isBreak(type, part, change))
                            .forEach(change -> breaks.add(name + ": " + change.getType())));
        }
        return breaks;
    }

    private static boolean isBreak(JApiClass type, JApiCompatibility part, JApiCompatibilityChange change) {
        if (NEW_ABSTRACT_METHOD.contains(change.getType())) {
            return !IMPLEMENTED_BY_CRYO.contains(type.getFullyQualifiedName());
        }
        return !(change.isBinaryCompatible() && change.isSourceCompatible()) && !hasDefaultValue(part);
    }

    /** Whether programs could not use this type or member before. japicmp reports on some of those too. */
    private static boolean wasHidden(JApiHasAccessModifier part) {
        return part.getAccessModifier()
                .getOldModifier()
                .filter(access -> access.getLevel() < AccessModifier.PROTECTED.getLevel())
                .isPresent();
    }

    /** Whether this is a new element of an annotation with a default value, which japicmp calls abstract. */
    private static boolean hasDefaultValue(JApiCompatibility part) {
        return part instanceof JApiMethod method
                && method.getOldMethod().isEmpty()
                && method.getNewMethod()
                        .map(added -> added.getMethodInfo2().getAttribute("AnnotationDefault"))
                        .isPresent();
    }

    /** Everything of a type for which japicmp reports changes, each with a name for the failure message. */
    private static Map<JApiCompatibility, String> partsOf(JApiClass type) {
        String name = type.getFullyQualifiedName();
        Map<JApiCompatibility, String> parts = new LinkedHashMap<>();
        parts.put(type, name);
        parts.put(type.getSuperclass(), name);
        type.getInterfaces().forEach(parent -> parts.put(parent, name + " as " + parent.getFullyQualifiedName()));
        type.getFields().stream()
                .filter(field -> !wasHidden(field))
                .forEach(field -> parts.put(field, name + "." + field.getName()));
        List<JApiBehavior> methods = new ArrayList<>(type.getConstructors());
        methods.addAll(type.getMethods());
        methods.removeIf(PublicApiIT::wasHidden);
        for (JApiBehavior method : methods) {
            String signature = method.getParameters().stream()
                    .map(JApiParameter::getType)
                    .collect(Collectors.joining(", ", name + "." + method.getName() + "(", ")"));
            parts.put(method, signature);
            method.getParameters().forEach(parameter -> parts.put(parameter, signature));
            if (method instanceof JApiMethod withResult) {
                parts.put(withResult.getReturnType(), signature);
            }
        }
        return parts;
    }

    private static List<String> withLibraries(Path classes) {
        return List.of(
                (classes + File.pathSeparator + LastRelease.classPathWithoutProduct()).split(File.pathSeparator));
    }

    private JApiCmpArchive jarOf(Path classes) throws IOException {
        Path jar = Files.createTempDirectory(folder, "jar").resolve("api.jar");
        run("jar", "--create", "--no-compress", "--file", jar.toString(), "-C", classes.toString(), "io");
        return new JApiCmpArchive(jar.toFile(), "1");
    }

    private static void run(String tool, String... arguments) {
        assertThat(ToolProvider.findFirst(tool).orElseThrow().run(System.out, System.err, arguments))
                .as("the exit code of " + tool)
                .isZero();
    }
}
