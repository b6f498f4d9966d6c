package io.cryo.bench.load;

import io.cryo.internal.transport.Payload;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Acknowledged echoes: data in, ACK out, data out, ACK in. A payload holds its number, its time and a fixed rest. */
public final class EchoLoad extends Load {
    private static final int STAMP_BYTES = 2 * Long.BYTES;

    private final byte[] pattern;
    private final List<Echoer> echoers;
    private int inFlight;
    private int turn;

    public EchoLoad(Target target, int connections, int payloadBytes, boolean cale) throws IOException {
        super(target);
        pattern = new byte[payloadBytes];
        new Random(1).nextBytes(pattern);
        echoers = Stream.generate(() -> new Echoer(cale)).limit(connections).toList();
        connect(echoers);
    }

    @Override
    void sendOne(long dueAt) throws IOException {
        Echoer echoer = echoers.get(turn++ % echoers.size());
        echoer.send(dueAt);
        echoer.flush();
    }

    /** On each connection. */
    @Override
    void keepInFlight(int messages) throws IOException {
        inFlight = messages;
        for (Echoer echoer : echoers) {
            echoer.topUp(System.nanoTime());
            echoer.flush();
        }
    }

    @Override
    boolean isAllAnswered() {
        return echoers.stream().allMatch(echoer -> echoer.echoed == echoer.sent && echoer.isAllAcknowledged());
    }

    private final class Echoer extends CryoConnection {
        private long sent;
        private long echoed;

        Echoer(boolean cale) {
            super(target, cale);
        }

        void topUp(long now) {
            while (sent - echoed < inFlight) {
                send(now);
            }
        }

        void send(long dueAt) {
            ByteBuffer.wrap(pattern).putLong(sent++).putLong(dueAt);
            sendData(Payload.binary(pattern));
        }

        @Override
        void onData(byte[] data) throws IOException {
            ByteBuffer stamp = ByteBuffer.wrap(data);
            if (!Arrays.equals(data, STAMP_BYTES, data.length, pattern, STAMP_BYTES, pattern.length)
                    || stamp.getLong() != echoed++) {
                throw new IOException("An echo was changed, lost or out of order");
            }
            long now = System.nanoTime();
            record(stamp.getLong(), now);
            topUp(now);
        }
    }
}
