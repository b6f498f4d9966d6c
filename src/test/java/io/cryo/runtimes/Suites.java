package io.cryo.runtimes;

import org.junit.platform.suite.api.BeforeSuite;

/** The suites that every build runs: the scenarios on Liberty, Payara 6 and the standalone server. */
final class Suites {
    private Suites() {}

    static class OnLiberty extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.LIBERTY.choose("container", "auto");
        }
    }

    static class OnPayara extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.PAYARA.choose("container", "auto");
        }
    }

    static class OnStandalone extends Scenarios {
        @BeforeSuite
        static void choose() {
            Platform.STANDALONE.choose("container", "auto");
        }
    }
}
