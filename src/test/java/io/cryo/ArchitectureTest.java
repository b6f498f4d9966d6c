package io.cryo;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.cryo.internal.container.Container;
import jakarta.websocket.server.ServerEndpoint;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.Timer;
import java.util.concurrent.ScheduledExecutorService;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the directions that docs/architecture.md draws. */
class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("io.cryo");

    private static final List<String> PROTOCOLS = List.of("cryo", "cable", "bayeux");
    /** Lowest first: none depends on a later one. */
    private static final List<String> CORE =
            List.of("config", "util", "http", "auth", "session", "feature", "broker", "topic", "cluster");

    private static final List<String> EDGES = List.of(
            "cdi",
            "container",
            "endpoint",
            "metrics",
            "standalone",
            "telemetry",
            "testing",
            "transport.websocket",
            "transport.servlet",
            "transport.rfc6455");

    @SafeVarargs
    private static String[] internal(List<String>... groups) {
        return Arrays.stream(groups)
                .flatMap(List::stream)
                .map(name -> "io.cryo.internal." + name + "..")
                .toArray(String[]::new);
    }

    private static void forbid(String[] from, String... to) {
        noClasses()
                .that()
                .resideInAnyPackage(from)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(to)
                .check(PRODUCT);
    }

    @Test
    void theCoreAndTheProtocolsKnowNoContainer() {
        forbid(
                internal(CORE, PROTOCOLS, List.of("rpc", "server")),
                "jakarta.websocket..",
                "jakarta.servlet..",
                "jakarta.enterprise..",
                "org.eclipse.microprofile..");
        forbid(internal(CORE, PROTOCOLS, List.of("rpc", "server")), internal(EDGES));
    }

    @Test
    void eachLayerKnowsOnlyThoseBelowIt() {
        for (int layer = 0; layer < CORE.size(); layer++) {
            forbid(
                    internal(List.of(CORE.get(layer))),
                    internal(CORE.subList(layer + 1, CORE.size()), PROTOCOLS, List.of("rpc", "server")));
        }
    }

    @Test
    void protocolsKnowNeitherEachOtherNorDoTransportsKnowThem() {
        for (String protocol : PROTOCOLS) {
            List<String> others =
                    PROTOCOLS.stream().filter(other -> !other.equals(protocol)).toList();
            forbid(internal(others, List.of("transport")), internal(List.of(protocol)));
        }
    }

    @Test
    void noProtocolHasThreadsOrATimerOfItsOwn() {
        noClasses()
                .that()
                .resideInAnyPackage(internal(PROTOCOLS, List.of("rpc", "session", "topic", "cluster")))
                .should()
                .dependOnClassesThat(JavaClass.Predicates.assignableTo(ScheduledExecutorService.class)
                        .or(JavaClass.Predicates.assignableTo(Timer.class))
                        .or(JavaClass.Predicates.simpleName("Executors")))
                .orShould()
                .callConstructor(Thread.class, Runnable.class)
                .check(PRODUCT);
    }

    @Test
    void optionalLibrariesStayInTheirPackages() {
        noClasses()
                .that()
                .resideOutsideOfPackages(internal(List.of("telemetry", "standalone")))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.opentelemetry..")
                .check(PRODUCT);
        noClasses()
                .that()
                .resideOutsideOfPackage("io.cryo.internal.broker.redis..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("io.lettuce..", "io.netty..")
                .check(PRODUCT);
        noClasses()
                .that()
                .resideOutsideOfPackages(internal(List.of("container", "standalone", "testing")))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.glassfish..", "org.jboss..", "io.smallrye..")
                .check(PRODUCT);
    }

    @Test
    void onlyTheContainerPackageKnowsAVendor() throws IOException {
        // Nothing else reaches into other people's fields, nor knows the classes behind the interface.
        noClasses()
                .that()
                .resideOutsideOfPackage("io.cryo.internal.container..")
                .should()
                .callMethod(Field.class, "setAccessible", boolean.class)
                .orShould()
                .dependOnClassesThat(JavaClass.Predicates.implement(Container.class))
                .check(PRODUCT);
        Pattern vendor = Pattern.compile(
                "\"(com\\.ibm|com\\.sun\\.enterprise|fish\\.payara|io\\.undertow|org\\.(glassfish|apache\\.(catalina|coyote|tomcat)))\\.");
        try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                if (!file.getParent().toString().matches(".*\\b(container|standalone)\\b.*")) {
                    assertThat(vendor.matcher(Files.readString(file)).find())
                            .as(file + " names a vendor's class")
                            .isFalse();
                }
            }
        }
    }

    @Test
    void noClassNameStandsTwice() {
        assertThat(PRODUCT.stream()
                        .filter(type ->
                                type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                        .map(JavaClass::getSimpleName))
                .doesNotHaveDuplicates();
    }

    @Test
    void theArchitecturePageNamesOnlyClassesThatExist() throws IOException {
        Set<String> known = new HashSet<>(Set.of(
                "AnyCable",
                "CometD",
                "CompletionStage",
                "JavaScript",
                "MicroProfile",
                "OnMessage",
                "OpenTelemetry",
                "ServerEndpoint",
                "WebSocket"));
        try (Stream<Path> files = Files.walk(Path.of("src"))) {
            files.forEach(file -> known.add(file.getFileName().toString().replace(".java", "")));
        }
        // A class name is a word in backticks that starts with a capital, or a word with two capitals, as in the
        // drawings.
        Stream<String> named = Pattern.compile("(?<=`)[A-Z]\\w+|\\b[A-Z][a-z]+[A-Z]\\w*")
                .matcher(Files.readString(Path.of("docs/architecture.md")))
                .results()
                .map(MatchResult::group);

        assertThat(named.filter(name -> !known.contains(name))).isEmpty();
    }

    @Test
    void theBuildCompilesAgainstTheWebSocketOfJakartaEe10() {
        assertThat(ServerEndpoint.class.getPackage().getSpecificationVersion()).isEqualTo("2.1");
    }

    @Test
    void noPublicSignatureShowsAnInternalType() {
        DescribedPredicate<JavaClass> isInternal = resideInAnyPackage("io.cryo.internal..");
        Stream<String> leaks = PRODUCT.stream()
                .filter(type -> !isInternal.test(type) && type.getModifiers().contains(JavaModifier.PUBLIC))
                .flatMap(type -> type.getCodeUnits().stream())
                .filter(unit -> unit.getModifiers().contains(JavaModifier.PUBLIC))
                .filter(unit -> unit.getAllInvolvedRawTypes().stream().anyMatch(isInternal))
                .map(unit -> unit.getFullName());

        assertThat(leaks).isEmpty();
    }
}
