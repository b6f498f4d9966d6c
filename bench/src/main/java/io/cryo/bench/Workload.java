package io.cryo.bench;

/** The groups of measurements that the command line can choose. {@link Schedule} says what each holds. */
enum Workload {
    LAUNCH,
    ECHO,
    PACED_ECHO,
    CALE,
    FAN_OUT,
    COMPRESSION,
    REDIS,
    SCALING,
    IDLE,
    MEMORY,
    MICRO
}
