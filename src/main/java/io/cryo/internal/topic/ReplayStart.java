package io.cryo.internal.topic;

import io.cryo.topic.Position;
import java.time.Instant;

/** Where a replay starts. */
public sealed interface ReplayStart {
    /** Everything after the position, or nothing if any of that is gone. */
    record After(Position position) implements ReplayStart {}

    /** Whatever is retained from that time on. */
    record Time(Instant time) implements ReplayStart {}
}
