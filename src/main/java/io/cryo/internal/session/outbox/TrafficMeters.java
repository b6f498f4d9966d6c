package io.cryo.internal.session.outbox;

import io.cryo.internal.config.Settings;
import io.cryo.internal.util.CountingMeter;
import io.cryo.internal.util.Meters;
import java.util.function.LongConsumer;

/** The metrics of received and sent messages, shared by all sessions of a node. */
public record TrafficMeters(
        CountingMeter messagesIn,
        CountingMeter messagesOut,
        LongConsumer bytesIn,
        LongConsumer bytesOut,
        CountingMeter drops,
        LongConsumer ackTimeouts,
        LongConsumer roundTrip) {

    public static TrafficMeters of(Meters meters, DropPolicy policy) {
        return new TrafficMeters(
                new CountingMeter(
                        meters.counter("cryo.messages.received", "Messages received, without control frames")),
                new CountingMeter(meters.counter("cryo.messages.sent", "Messages written, without control frames")),
                meters.counter("cryo.bytes.received", "Bytes of all frames received"),
                meters.counter("cryo.bytes.sent", "Bytes of all frames written"),
                new CountingMeter(meters.counter(
                        "cryo.drops",
                        "Messages that the drop policy discarded or replaced",
                        "policy",
                        Settings.spell(policy))),
                meters.counter("cryo.ack.timeouts", "Frames that were not acknowledged in time"),
                meters.timer(
                        "cryo.round.trip", "Smoothed round trips, sampled per session at each keep-alive interval"));
    }

    void sent(int messages, long bytes) {
        if (messages > 0) {
            messagesOut.accept(messages);
        }
        bytesOut.accept(bytes);
    }
}
