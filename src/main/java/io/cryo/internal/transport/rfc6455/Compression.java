package io.cryo.internal.transport.rfc6455;

import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.http.Request;
import io.cryo.internal.http.Upgrade;
import io.cryo.internal.util.MemoryBudget;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A server's WebSocket compression, which {@code cryo.compression} switches on. A transport that frames with
 * {@link DirectLink} makes one with {@link #start}, and calls {@link #negotiate} for each upgrade. Safe from any thread.
 */
public final class Compression {
    /** Null while compression is off. */
    private final @Nullable Zlib zlib;

    private final Executor workers;
    private final MemoryBudget budget;

    Compression(@Nullable Zlib zlib, Executor workers, MemoryBudget budget) {
        this.zlib = zlib;
        this.workers = workers;
        this.budget = budget;
    }

    /** Follows the server's setting. The native memory that compression takes is freed when the server stops. */
    public static Compression start(ServerContext server) {
        Zlib zlib = server.isCompressionOn() ? new Zlib() : null;
        if (zlib != null) {
            server.onStop(zlib::close);
        }
        return new Compression(zlib, server.workers(), server.budget());
    }

    /**
     * Chooses among the client's offers.
     *
     * @return null if the connection is not to be compressed, because compression is off, the route does not want it,
     *     or the client has made no valid offer
     */
    public @Nullable PerMessageDeflate negotiate(Request request, Upgrade.Accepted accepted) {
        if (zlib == null || !accepted.compressible()) {
            return null;
        }
        DeflateOffer offer = request.header(Handshake.EXTENSIONS)
                .flatMap(DeflateOffer::firstValid)
                .orElse(null);
        return offer == null ? null : new PerMessageDeflate(offer, zlib, workers, budget);
    }
}
