package io.cryo.internal.broker.redis;

import io.cryo.internal.broker.RandomIds;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Makes epochs that no topic has had. The script cannot make a random one, so every call that may create a topic brings
 * one along. Thread-safe.
 */
final class FreshEpochs {
    private final String stem = RandomIds.next();
    private final AtomicLong count = new AtomicLong();

    String next() {
        return stem + Long.toString(count.getAndIncrement(), Character.MAX_RADIX);
    }
}
