package io.cryo.bench;

/** What is measured. Each has a table, in which every contender is compared with the first. */
enum Scenario {
    ECHO_1("Echo, 1 in flight"),
    ECHO_16("Echo, 16 in flight"),
    ECHO_PACED("Echo at 2,000 a second"),
    FAN_OUT_PACED("One topic, 1,000 subscribers, 10 messages a second"),
    FAN_OUT("One topic, 1,000 subscribers, flat out");

    final String title;

    Scenario(String title) {
        this.title = title;
    }
}
