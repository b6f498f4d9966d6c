package io.cryo;

import java.time.Duration;
import java.util.Optional;

/**
 * A session's statistics at one moment. Immutable.
 *
 * @param roundTrip the smoothed time from a write to its acknowledgement; empty before the first
 * @param bytesIn bytes of all frames received, headers included
 * @param bytesOut bytes of all frames written, headers included
 * @param ackTimeouts frames that were not acknowledged in time
 * @param dropped messages that the drop policy discarded or replaced
 * @param bufferedBytes bytes in the send buffer, as the water marks count them
 * @param queuedMessages messages waiting behind the send buffer
 */
public record SessionStats(
        Optional<Duration> roundTrip,
        long bytesIn,
        long bytesOut,
        long ackTimeouts,
        long dropped,
        long bufferedBytes,
        int queuedMessages) {}
