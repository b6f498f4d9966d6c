package io.cryo.runtimes;

import org.junit.platform.suite.api.BeforeSuite;
import org.junit.platform.suite.api.ExcludeTags;

/**
 * The suites that the profile {@code wide} adds. Those named "Direct" set {@code cryo.transport=direct}. The one named
 * "Standard" sets {@code cryo.container=standard}, so that Cryo uses nothing but the standard APIs.
 */
final class WideSuites {
    private WideSuites() {}

    @ExcludeTags(OnEveryRuntime.ONE_TRANSPORT)
    static class OnLibertyDirect extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.LIBERTY.choose("direct", "auto");
        }
    }

    @ExcludeTags(OnEveryRuntime.ONE_TRANSPORT)
    static class OnPayaraDirect extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.PAYARA.choose("direct", "auto");
        }
    }

    @ExcludeTags(OnEveryRuntime.ONE_TRANSPORT)
    static class OnPayara7 extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.PAYARA_7.choose("container", "auto");
        }
    }

    static class OnWildFly extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.WILDFLY.choose("container", "auto");
        }
    }

    @ExcludeTags(OnEveryRuntime.ONE_TRANSPORT)
    static class OnWildFlyDirect extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.WILDFLY.choose("direct", "auto");
        }
    }

    static class OnGlassFish extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.GLASSFISH.choose("container", "auto");
        }
    }

    static class OnTomcat extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.TOMCAT.choose("container", "auto");
        }
    }

    @ExcludeTags(OnEveryRuntime.ONE_TRANSPORT)
    static class OnTomcatDirect extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.TOMCAT.choose("direct", "auto");
        }
    }

    @ExcludeTags(OnEveryRuntime.ONE_TRANSPORT)
    static class OnLibertyStandard extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.LIBERTY.choose("container", "standard");
        }
    }
}
