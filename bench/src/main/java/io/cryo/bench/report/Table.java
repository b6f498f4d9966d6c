package io.cryo.bench.report;

import java.util.Locale;

/** The tables of the report in their order, and the names of the rows and columns that a target refers to. */
public enum Table {
    ECHO_1("Echo, 1 in flight"),
    ECHO_16("Echo, 16 in flight"),
    PACED_ECHO("Echo at 2,000 a second"),
    CALE("Echo with CALE, 1 in flight"),
    FAN_OUT("One topic, 1,000 subscribers, flat out"),
    PACED_FAN_OUT("One topic, 1,000 subscribers, 10 messages a second"),
    REDIS_FAN_OUT("Two nodes on Redis, 1,000 subscribers, flat out"),
    REDIS_PUBLISH("Two nodes on Redis, 50 publishers, 100 topics of one subscriber"),
    COMPRESSED_ECHO("Echo of 1 KiB of JSON, 1 in flight"),
    COMPRESSED_FAN_OUT("1 KiB of JSON to 1,000 subscribers, flat out"),
    IDLE("Idle sessions between heartbeats"),
    LAUNCH("From launch to the first echo"),
    MEMORY("10,000 idle connections"),
    SCALING("Ten times the work, standalone", "Work"),
    MICRO("Parts", "JMH benchmark"),
    RUN("The runs", "Figure"),
    FAILURES("Failures", "What failed");

    public static final String CPU = "CPU µs";
    public static final String REDIS_CPU = "Redis's CPU µs";
    public static final String HEAP = "Heap KB each";
    public static final String SMALL = "Small";
    public static final String LARGE = "Large";
    /** Ends the title of a row whose clients use CALE. */
    public static final String WITH_CALE = ", CALE";

    public final String title;
    final String rowHeading;

    Table(String title) {
        this(title, "Server");
    }

    Table(String title, String rowHeading) {
        this.title = title;
        this.rowHeading = rowHeading;
    }

    public static String idleColumn(int sessions) {
        return String.format(Locale.ROOT, "%% of a core for %,d", sessions);
    }
}
