package io.cryo.internal.transport.websocket;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.transport.rfc6455.RawSocket;
import io.cryo.internal.util.Timers;
import io.cryo.support.ManualTime;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** How lingering sockets end. */
class SessionCloserTest {
    private final ManualTime time = new ManualTime();
    private final SessionCloser closer = new SessionCloser(Runnable::run, time);
    private final List<String> events = new ArrayList<>();

    private Timers.Cancellable linger(String name) {
        return closer.linger(() -> events.add(name + " at deadline"), () -> events.add(name + " at stop"));
    }

    @Test
    void eachSocketEndsOnceAtItsDeadlineOrAtTheStop() {
        linger("first");
        linger("cancelled").cancel();
        time.advance(RawSocket.LINGER);
        linger("second");
        closer.stop();
        linger("late");
        time.advance(RawSocket.LINGER);

        assertThat(events).containsExactly("first at deadline", "second at stop", "late at stop");
    }
}
