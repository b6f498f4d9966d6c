package io.cryo.bench;

/** What is measured. Each has a table, in which every contender is compared with the first. */
enum Scenario {
    ECHO_1("Echo, 1 in flight", Pace.flatOut(1)),
    ECHO_16("Echo, 16 in flight", Pace.flatOut(16)),
    ECHO_PACED("Echo at 2,000 a second", Pace.atRate(2000, 1)),
    FAN_OUT_PACED("One topic, 1,000 subscribers, 10 messages a second", Pace.atRate(10, 2)),
    FAN_OUT("One topic, 1,000 subscribers, flat out", Pace.flatOut(Pace.PUBLISHED_AHEAD));

    final String title;
    final Pace pace;

    Scenario(String title, Pace pace) {
        this.title = title;
        this.pace = pace;
    }
}
