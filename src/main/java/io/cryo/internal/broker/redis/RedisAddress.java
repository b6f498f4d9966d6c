package io.cryo.internal.broker.redis;

/**
 * Where one Redis server or sentinel listens.
 *
 * @param host a name or an IP address, without brackets
 */
record RedisAddress(String host, int port) {
    @Override
    public String toString() {
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + port;
    }
}
