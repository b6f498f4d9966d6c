package io.cryo.internal.cable.rpc;

import java.util.List;
import java.util.Map;

/** One call of AnyCable's RPC, version 1, for any transport. Its state and headers may hold secrets. */
public sealed interface RpcRequest {
    /** The id of the client's session. */
    String sid();

    Env env();

    /** The method's name, in lower case. */
    String method();

    /** Roughly the bytes that the request holds while it waits. */
    long size();

    /**
     * The description of a connection that goes with each call, since the back end stores nothing itself.
     *
     * @param subscriptionState in a command, the state of that subscription; in a disconnect, the state of each
     *     subscription as JSON, by identifier
     */
    record Env(
            String url,
            Map<String, String> headers,
            Map<String, String> connectionState,
            Map<String, String> subscriptionState) {
        private static final int OVERHEAD = 512;

        /** Counts the characters of all keys and values. */
        public static long sizeOf(Map<String, String> texts) {
            return texts.entrySet().stream()
                    .mapToLong(entry ->
                            (long) entry.getKey().length() + entry.getValue().length())
                    .sum();
        }

        long size() {
            return OVERHEAD + url.length() + sizeOf(headers) + sizeOf(connectionState) + sizeOf(subscriptionState);
        }
    }

    /** Asks whether a client may connect, and who it is. */
    record Connect(String sid, Env env) implements RpcRequest {
        @Override
        public String method() {
            return "connect";
        }

        @Override
        public long size() {
            return env.size();
        }
    }

    /** A client's {@code subscribe}, {@code unsubscribe} or {@code message}. Only the last has data. */
    record Command(String sid, Env env, String identifiers, String command, String identifier, String data)
            implements RpcRequest {
        @Override
        public String method() {
            return "command";
        }

        @Override
        public long size() {
            return env.size() + identifiers.length() + identifier.length() + data.length();
        }
    }

    /** Reports the end of a connection, with the identifiers that it was still subscribed to. */
    record Disconnect(String sid, Env env, String identifiers, List<String> subscriptions) implements RpcRequest {
        @Override
        public String method() {
            return "disconnect";
        }

        @Override
        public long size() {
            return env.size()
                    + identifiers.length()
                    + subscriptions.stream().mapToLong(String::length).sum();
        }
    }
}
