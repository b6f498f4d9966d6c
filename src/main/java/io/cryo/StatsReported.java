package io.cryo;

/** A callback of the session, once every {@code cryo.keep-alive-interval}. */
public record StatsReported(CryoSession session, SessionStats stats) {}
