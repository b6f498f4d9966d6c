package io.cryo.internal.session;

import io.cryo.internal.session.outbox.Outbox;
import io.cryo.internal.session.outbox.TrafficMeters;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.MemoryBudget;
import io.cryo.internal.util.Timers;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * The settings and services that all sessions of a node share.
 *
 * @param callbacks the part of the workers that application code may occupy
 * @param completions the part on which the application's stages complete
 * @param events calls the observers of an event
 */
record SessionContext(
        SessionSettings settings,
        Outbox.Context outbox,
        Executor callbacks,
        Executor completions,
        Host host,
        ExtensionChain extensions,
        Consumer<Object> events,
        DeadlineQueue deadlines,
        SessionRegistry registry) {

    Timers timers() {
        return outbox.timers();
    }

    MemoryBudget budget() {
        return outbox.budget();
    }

    TrafficMeters meters() {
        return outbox.meters();
    }
}
