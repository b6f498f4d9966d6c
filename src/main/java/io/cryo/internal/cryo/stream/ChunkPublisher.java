package io.cryo.internal.cryo.stream;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** An incoming stream as a publisher for one subscriber. */
final class ChunkPublisher implements Flow.Publisher<ByteBuffer> {
    private static final Flow.Subscription REFUSED = new Flow.Subscription() {
        @Override
        public void request(long count) {}

        @Override
        public void cancel() {}
    };

    private final ChunkBuffer buffer;
    private final Executor executor;
    private final Runnable cancelStream;
    private final AtomicBoolean subscribed = new AtomicBoolean();

    ChunkPublisher(ChunkBuffer buffer, Executor executor, Runnable cancelStream) {
        this.buffer = buffer;
        this.executor = executor;
        this.cancelStream = cancelStream;
    }

    @Override
    public void subscribe(Flow.Subscriber<? super ByteBuffer> subscriber) {
        if (subscribed.getAndSet(true)) {
            subscriber.onSubscribe(REFUSED);
            subscriber.onError(new IllegalStateException("A stream has only one subscriber"));
            return;
        }
        ChunkSubscription subscription = new ChunkSubscription(subscriber);
        buffer.onChange(subscription::wake);
        subscription.wake();
    }

    private final class ChunkSubscription implements Flow.Subscription {
        private final Flow.Subscriber<? super ByteBuffer> subscriber;
        private final AtomicLong demand = new AtomicLong();
        /**
         * Counts the calls of {@link #wake}. The call that raises it from zero starts the loop, which runs until it has
         * handled them all, so the subscriber is never called concurrently.
         */
        private final AtomicInteger wakeUps = new AtomicInteger();

        private volatile boolean done;
        private volatile boolean badRequest;
        private boolean onSubscribeCalled;

        ChunkSubscription(Flow.Subscriber<? super ByteBuffer> subscriber) {
            this.subscriber = subscriber;
        }

        @Override
        public void request(long count) {
            if (count <= 0) {
                badRequest = true;
            } else {
                demand.accumulateAndGet(count, (had, more) -> had + more < 0 ? Long.MAX_VALUE : had + more);
            }
            wake();
        }

        @Override
        public void cancel() {
            done = true;
            cancelStream.run();
        }

        void wake() {
            if (wakeUps.getAndIncrement() == 0) {
                executor.execute(this::loop);
            }
        }

        private void loop() {
            for (int seen = wakeUps.get(); seen != 0; seen = wakeUps.addAndGet(-seen)) {
                try {
                    emit();
                } catch (IOException | RuntimeException failure) {
                    if (!done) {
                        cancel();
                        subscriber.onError(failure);
                    }
                }
            }
        }

        private void emit() throws IOException {
            if (!onSubscribeCalled) {
                onSubscribeCalled = true;
                subscriber.onSubscribe(this);
            }
            if (badRequest) {
                throw new IllegalArgumentException("A request must be for at least one buffer");
            }
            while (!done && (demand.get() > 0 || buffer.isSettled())) {
                byte[] chunk = buffer.poll();
                if (chunk == null) {
                    return;
                }
                if (chunk.length == 0) {
                    done = true;
                    subscriber.onComplete();
                } else {
                    demand.decrementAndGet();
                    subscriber.onNext(ByteBuffer.wrap(chunk));
                }
            }
        }
    }
}
