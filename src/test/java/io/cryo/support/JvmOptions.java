package io.cryo.support;

import java.util.List;

/** The options of the JVMs that tests start. The pom gives the tests' own JVMs the same ones. */
public final class JvmOptions {
    /**
     * Options that save processor time in a JVM that runs for minutes at most and shares two cores with others. They
     * switch off the optimizing compiler and the collector's own threads. They also leave room for the classes and the
     * compiled code of an application server, which would otherwise cause full collections and recompilation.
     */
    public static final List<String> SHORT_LIVED = List.of(
            "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:MetaspaceSize=256m", "-XX:ReservedCodeCacheSize=128m");

    private JvmOptions() {}
}
