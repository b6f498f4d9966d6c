package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.transport.WriteCallback;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;

/** The socket of an upgraded connection. Every method is safe from any thread, never blocks and never throws. */
public interface RawSocket {
    /** How long a closing connection waits for its peer to read the last bytes, before it is aborted. */
    Duration LINGER = Duration.ofSeconds(10);

    /** Sends the pieces, whole and after those of earlier calls, and reports when the network has taken them. */
    void write(List<ByteBuffer> pieces, WriteCallback callback);

    /** Stops or restarts reading. This may be called under a lock, so it never delivers bytes itself. */
    void setReading(boolean reading);

    /** Closes once the earlier writes have gone out, or after {@link #LINGER} if they do not. */
    void finish();

    /** Closes at once, discarding what the peer has not read. */
    void abort();

    /** Receives what arrives on a socket. */
    interface Reader {
        /** Called by one thread at a time. The buffer has an array, and is the reader's to change during the call. */
        void onBytes(ByteBuffer bytes);

        /** The connection has ended. May be repeated, on any thread. */
        void onEnd();
    }
}
