package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cryo.support.NodeJs;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.importer.ZipImporter;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Tests the demo's page in a browser, below a context root. */
@OnEveryRuntime
@Tag(OnEveryRuntime.ONE_TRANSPORT)
class DemoPageIT {
    @Test
    void worksInChromiumBelowAContextRoot(Server server) {
        assumeTrue(server instanceof Liberty, "One container is enough for a context root");
        NodeJs browser = NodeJs.test("demo/page.test.js").withChromium().only("every dialect");
        WebArchive war = ShrinkWrap.create(ZipImporter.class, "stage.war")
                .importFrom(Io.TARGET.resolve("cryo.war").toFile())
                .as(WebArchive.class)
                .addAsResource(new StringAsset("cryo.demo=true"), "META-INF/microprofile-config.properties");
        // Without the descriptors that put the WAR at the root, its name is its context root.
        war.getContent(path -> path.get().matches("/WEB-INF/(ibm|glassfish|payara)-web.*\\.xml"))
                .keySet()
                .forEach(war::delete);

        try (Deployed demo = server.deploy(war)) {
            assertThat(Deployed.get(demo.http("/")).body()).contains("<title>Cryo demo</title>");
            // Typed without the last slash, as people do.
            browser.with("PAGE_URL", demo.http("")).run();
        }
    }
}
