package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.support.RawCryoClient;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.StringAsset;
import org.jboss.shrinkwrap.api.spec.EnterpriseArchive;
import org.jboss.shrinkwrap.api.spec.JavaArchive;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Tests the library in a WAR and in an EAR, with the deployment descriptors that applications have. */
@OnEveryRuntime
@Tag(OnEveryRuntime.ONE_TRANSPORT)
@DisabledIfSystemProperty(named = "runtime", matches = "standalone")
class PackagingIT {
    private static Application echo(String name) {
        return Application.named(name).with(Echo.class).setting("cryo.auth.tokens", "token");
    }

    static StringAsset webXml(String content) {
        return new StringAsset(
                "<web-app xmlns='https://jakarta.ee/xml/ns/jakartaee' version='6.0'>" + content + "</web-app>");
    }

    private static void assertEchoes(Deployed app) {
        try (RawCryoClient client = CryoClients.connect(app, "token")) {
            assertThat(CryoClients.ask(client, "hello")).isEqualTo("hello");
        }
    }

    @Test
    void anAbsoluteOrderingThatNamesTheLibraryWorks(Server server) {
        // On Tomcat, the ordering must not leave Weld out either.
        String names = Platform.is(Platform.TOMCAT) ? "<name>cryo</name><others/>" : "<name>cryo</name>";
        try (Deployed app = server.deploy(
                echo("named").war().setWebXML(webXml("<absolute-ordering>" + names + "</absolute-ordering>")))) {
            assertEchoes(app);
        }
    }

    @Test
    @DisabledIfSystemProperty(named = "runtime", matches = "tomcat")
    void anOrderingThatLeavesItOutStillServesOrSaysWhatToChange(Server server) {
        try (Deployed app = server.deploy(echo("unnamed").war().setWebXML(webXml("<absolute-ordering/>")))) {
            if (app.log().contains("Cryo serves no client")) {
                assertThat(app.log()).contains("add <name>cryo</name>");
                if (Platform.is(Platform.LIBERTY, Platform.PAYARA, Platform.PAYARA_7)) {
                    assertThat(Deployed.get(app.serverUrl("/health/ready")).statusCode())
                            .isEqualTo(503);
                }
            } else {
                assertEchoes(app);
            }
        }
    }

    @Test
    @DisabledIfSystemProperty(named = "runtime", matches = "tomcat|payara.*", disabledReason = "It deploys no EAR")
    void inAnEarAnEjbModulePublishesToTheWebModulesClients(Server server) {
        Application settings = Application.named("settings").setting("cryo.auth.tokens", "token");
        EnterpriseArchive ear = ShrinkWrap.create(EnterpriseArchive.class, "company.ear")
                .setApplicationXML(new StringAsset("""
                        <application xmlns='https://jakarta.ee/xml/ns/jakartaee' version='10'>
                          <module><ejb>business.jar</ejb></module>
                          <module><web><web-uri>company.war</web-uri><context-root>company</context-root></web></module>
                        </application>"""))
                .addAsLibraries(settings.libraries())
                .addAsLibrary(
                        ShrinkWrap.create(JavaArchive.class, "settings.jar").merge(settings.withSettings()))
                .addAsModule(
                        ShrinkWrap.create(JavaArchive.class, "business.jar").addClass(Newsroom.class))
                .addAsModule(ShrinkWrap.create(WebArchive.class, "company.war")
                        .addClass(NewsReader.class)
                        .setWebXML(
                                webXml("<listener><listener-class>io.cryo.CryoListener</listener-class></listener>")));

        try (Deployed app = server.deploy(ear);
                RawCryoClient client = CryoClients.connect(app, "token")) {
            assertThat(CryoClients.ask(client, "extra")).isEqualTo("news: extra");
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "runtime", matches = "tomcat")
    void whatABareServletContainerLacksIsNamedWithTheRemedy(Server server) {
        Tomcat tomcat = (Tomcat) server;

        assertThatThrownBy(() -> tomcat.deployAsItIs(echo("no-cdi").war()))
                .hasMessageContaining("add the dependency org.jboss.weld");
        assertThatThrownBy(() -> tomcat.deployAsItIs(Tomcat.withWeld(
                        echo("no-json").setting("cryo.bayeux.enabled", true).war())))
                .hasMessageContaining("cryo.bayeux.enabled needs JSON-P")
                .hasMessageContaining("org.eclipse.parsson:parsson");
        try (Deployed app =
                tomcat.deployAsItIs(Tomcat.withWeld(echo("no-beans-xml").war()))) {
            assertThat(app.log()).contains("are no beans, so Cryo ignores them. Add a WEB-INF/beans.xml");
        }
    }
}
