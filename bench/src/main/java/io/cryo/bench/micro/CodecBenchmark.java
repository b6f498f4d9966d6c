package io.cryo.bench.micro;

import io.cryo.internal.cryo.frame.BadFrameException;
import io.cryo.internal.cryo.frame.Cryo2Codec;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.rfc6455.WebSocketFrames;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** A Cryo 2 frame with 64 bytes of data. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
public class CodecBenchmark {
    private final Cryo2Codec codec = new Cryo2Codec(UUID.randomUUID());
    private final Frame frame = new Frame.Data(7, Payload.binary(new byte[64]));
    private final byte[] encoded = codec.encode(frame).joined();

    @Benchmark
    public Frame decode() throws BadFrameException {
        return codec.decode(ByteBuffer.wrap(encoded));
    }

    @Benchmark
    public List<ByteBuffer> encodeAndFrame() {
        return WebSocketFrames.of(List.of(codec.encode(frame)));
    }
}
