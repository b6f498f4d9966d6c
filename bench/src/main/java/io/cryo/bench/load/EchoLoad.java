package io.cryo.bench.load;

import io.cryo.internal.transport.Payload;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/**
 * Acknowledged echoes: data in, ACK out, data out, ACK in. The first 16 bytes of each payload are overwritten with its
 * number and the time at which it was due.
 */
public final class EchoLoad extends Load {
    private static final int STAMP_BYTES = 2 * Long.BYTES;

    private final byte[] pattern;
    private final List<EchoClient> clients;
    private int inFlight;
    private int nextClient;

    public EchoLoad(Destination destination, int connections, byte[] payload, boolean cale) throws IOException {
        super(destination);
        pattern = payload.clone();
        clients = Stream.generate(() -> new EchoClient(cale)).limit(connections).toList();
        connect(clients);
    }

    /** Echoes of random bytes, without CALE. */
    public static EchoLoad of(Destination destination, int connections, int payloadBytes) throws IOException {
        return new EchoLoad(destination, connections, randomBytes(payloadBytes), false);
    }

    public static byte[] randomBytes(int length) {
        byte[] bytes = new byte[length];
        new Random(1).nextBytes(bytes);
        return bytes;
    }

    @Override
    void sendOne(long dueAt) throws IOException {
        EchoClient client = clients.get(nextClient++ % clients.size());
        client.send(dueAt);
        client.flush();
    }

    /** The number holds for each connection. */
    @Override
    void keepInFlight(int messages) throws IOException {
        inFlight = messages;
        for (EchoClient client : clients) {
            client.topUp(System.nanoTime());
            client.flush();
        }
    }

    @Override
    boolean isAllAnswered() {
        return clients.stream().allMatch(client -> client.echoed == client.sent && client.isAllAcknowledged());
    }

    private final class EchoClient extends CryoProtocolClient {
        private long sent;
        private long echoed;

        EchoClient(boolean cale) {
            super(destination(), cale);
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
