package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.NodeJs;
import io.cryo.support.Ports;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** The example, built outside the checkout and driven in a browser. Liberty runs it with its own {@code server.xml}. */
@OnEveryRuntime
@Tag(OnEveryRuntime.ONE_TRANSPORT)
@Tag("wide")
@EnabledIfSystemProperty(named = "runtime", matches = "liberty|payara|wildfly")
class OrdersExampleIT {
    @Test
    @Timeout(value = 6, unit = TimeUnit.MINUTES)
    void itsPageShowsACustomersOwnOrdersUntilTheLogout(Server server, @TempDir Path project) {
        ExampleBuild.run(Path.of("examples", "orders"), project);
        Path war = project.resolve("target/orders.war");
        if (!Platform.is(Platform.LIBERTY)) {
            try (Deployed app = server.deploy(ShrinkWrap.createFromZipFile(WebArchive.class, war.toFile()))) {
                drivePage(app.port());
            }
            return;
        }
        int port = Ports.free();
        // This is what liberty:run does for copyDependencies.
        ExampleBuild.copy(
                project.resolve("target/orders/WEB-INF/lib/h2-2.3.232.jar"),
                project.resolve("src/main/liberty/config/lib/global/h2.jar"));
        Jvm liberty = ExampleBuild.startOnLiberty(
                project, "orders", Map.of("HTTP_PORT", Integer.toString(port), "ORDERS_PASSWORD", Server.PASSWORD));
        try {
            drivePage(port);
        } finally {
            liberty.stop();
        }
    }

    private static void drivePage(int port) {
        assertThat(NodeJs.test("example/orders.test.js")
                        .withChromium()
                        .with("PAGE", "http://" + Jvm.LOOPBACK + ":" + port + "/orders/")
                        .with("PASSWORD", Server.PASSWORD)
                        .run())
                .contains("a customer sees their own orders");
    }
}
