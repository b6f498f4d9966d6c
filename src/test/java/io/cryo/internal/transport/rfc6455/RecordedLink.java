package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.http.Upgrade;
import io.cryo.internal.transport.Link;
import io.cryo.internal.transport.LinkListener;
import io.cryo.internal.transport.WriteCallback;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntSupplier;

/** A direct link between a socket and a listener that both record what they are told. */
final class RecordedLink implements RawSocket, LinkListener {
    /** What the listener heard, and how the socket was ended. */
    final List<String> events = new ArrayList<>();
    /** Each write, in hex. */
    final List<String> writes = new ArrayList<>();

    final RawSocket.Reader reader;
    Link link;
    boolean stalled;
    int held;
    int mostHeld;

    /** Runs after each message and each report of held bytes, as a session that reacts to them would. */
    Runnable onInput = () -> {};

    RecordedLink(int maxMessageSize) {
        this(maxMessageSize, null);
    }

    RecordedLink(int maxMessageSize, PerMessageDeflate deflate) {
        Upgrade.Accepted accepted = new Upgrade.Accepted(null, maxMessageSize, opened -> {
            link = opened;
            return this;
        });
        reader = DirectLink.open(this, accepted, deflate);
    }

    RecordedLink receive(byte[] bytes) {
        return receive(bytes, () -> bytes.length);
    }

    /** Delivers the bytes in pieces of the given sizes, each from the middle of an array. */
    RecordedLink receive(byte[] bytes, IntSupplier pieceSize) {
        for (int from = 0; from < bytes.length; ) {
            int count = Math.min(pieceSize.getAsInt(), bytes.length - from);
            byte[] padded = new byte[count + 5];
            System.arraycopy(bytes, from, padded, 3, count);
            reader.onBytes(ByteBuffer.wrap(padded, 1, count + 2).slice().position(2));
            from += count;
        }
        return this;
    }

    private static byte[] bytesOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.get(bytes);
        return bytes;
    }

    @Override
    public void write(List<ByteBuffer> pieces, WriteCallback callback) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        pieces.forEach(piece -> all.writeBytes(bytesOf(piece)));
        writes.add(HexFormat.of().formatHex(all.toByteArray()));
        if (!stalled) {
            callback.done(true);
        }
    }

    @Override
    public void setReading(boolean reading) {
        events.add("reading " + reading);
    }

    @Override
    public void finish() {
        events.add("finish");
    }

    @Override
    public void abort() {
        events.add("abort");
    }

    @Override
    public void onText(String message) {
        events.add("text " + message);
        onInput.run();
    }

    @Override
    public void onBinary(ByteBuffer message) {
        events.add(describe(bytesOf(message)));
        onInput.run();
    }

    static String describe(byte[] binary) {
        return "binary " + binary.length + " " + Arrays.hashCode(binary);
    }

    @Override
    public void onPong() {
        events.add("pong");
    }

    @Override
    public void onPartial(int heldBytes) {
        held = heldBytes;
        mostHeld = Math.max(mostHeld, heldBytes);
        onInput.run();
    }

    @Override
    public void onClosed(int code, String reason) {
        events.add(("closed " + code + " " + reason).strip());
    }
}
