package io.cryo.bench.load;

import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * Where a load goes, always on loopback, and the processes whose CPU time counts.
 *
 * @param ports one for each node; connections go to them in turn
 * @param redis the Redis that the nodes share, or null if there is none
 * @param tls null for connections without TLS
 * @param compressed whether the connections use permessage-deflate
 */
public record Destination(
        List<ProcessHandle> nodes,
        List<Integer> ports,
        @Nullable ProcessHandle redis,
        String path,
        String token,
        @Nullable SSLContext tls,
        boolean compressed) {

    public Destination withCompression(boolean on) {
        return new Destination(nodes, ports, redis, path, token, tls, on);
    }

    /** The nodes and Redis. */
    public List<ProcessHandle> processes() {
        return Stream.concat(nodes.stream(), Stream.ofNullable(redis)).toList();
    }
}
