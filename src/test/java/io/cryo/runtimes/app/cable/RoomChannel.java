package io.cryo.runtimes.app.cable;

import io.cryo.CryoSession;
import io.cryo.cable.Action;
import io.cryo.cable.Cable;
import io.cryo.cable.CableChannel;
import io.cryo.cable.CableSubscription;
import io.cryo.cable.OnSubscribe;
import io.cryo.cable.OnUnsubscribe;
import io.cryo.runtimes.app.SessionCounter;
import io.cryo.topic.Topics;
import jakarta.annotation.PreDestroy;
import jakarta.inject.Inject;

/** A channel with nothing but its own annotation to make it a bean. */
@CableChannel
public class RoomChannel {
    public record Line(String text, int volume) {}

    @Inject
    Topics topics;

    @Inject
    Cable cable;

    @Inject
    CryoSession session;

    @Inject
    SessionCounter counter;

    private String room;

    @OnSubscribe
    void enter(CableSubscription subscription, String room) {
        this.room = room;
        subscription.streamFrom(room);
        subscription.allowPresence(room);
        subscription.transmit(cable.signStreamName(room));
    }

    @Action
    void speak(Line line) {
        counter.next();
        topics.get(room).publish(new Line(session.identity().name() + ": " + line.text(), line.volume()));
    }

    @OnUnsubscribe
    void exit() {
        topics.get(room).publish("left after " + counter.count());
    }

    @PreDestroy
    void destroyed() {
        topics.get(room).publish("destroyed");
    }
}
