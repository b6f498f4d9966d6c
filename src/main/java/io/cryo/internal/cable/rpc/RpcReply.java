package io.cryo.internal.cable.rpc;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A back end's answer to any call. A field that the reply to that kind of call lacks is empty or false.
 *
 * @param identifiers the connection's identity, in the answer to a connect
 * @param transmissions whole frames for the client, as JSON
 * @param connectionState changes to the state, as in {@code subscriptionState}; an empty value deletes its key
 * @param disconnect whether to close the connection after everything else
 */
public record RpcReply(
        Status status,
        String error,
        String identifiers,
        List<String> transmissions,
        Map<String, String> connectionState,
        Map<String, String> subscriptionState,
        StreamChanges streams,
        Optional<PresenceChange> presence,
        boolean disconnect) {

    /** The outcome of a call, in the order of the protocol's numbers. */
    public enum Status {
        /** The back end's code threw. */
        ERROR,
        SUCCESS,
        /** The back end refuses the connection or the subscription. */
        FAILURE
    }

    /** The streams to stop, and then those to start. */
    public record StreamChanges(boolean stopAll, List<String> stopped, List<String> started) {}

    /** A join or a leave. The info is JSON, or else a plain string. */
    public record PresenceChange(boolean joins, String memberId, String info) {}

    /** Returns a refusal to use in place of a reply that cannot be carried out. */
    public static RpcReply refusal(boolean disconnect) {
        StreamChanges none = new StreamChanges(false, List.of(), List.of());
        return new RpcReply(Status.FAILURE, "", "", List.of(), Map.of(), Map.of(), none, Optional.empty(), disconnect);
    }
}
