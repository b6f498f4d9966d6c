package io.cryo.internal.container;

import jakarta.websocket.Decoder;
import jakarta.websocket.Session;

/** One connection of an annotated endpoint, as a {@link Container} may adjust it while it opens. */
public interface AnnotatedConnection {
    Session session();

    /** The endpoint's decoder, which must be initialized with this connection's user properties. */
    Class<? extends Decoder> decoderType();

    /** Registers handlers that take each fragment as it comes, and join the fragments within the size limit. */
    void addPartialHandlers();

    /** Reports how many bytes of an unfinished message the container holds, so that they count as the session's. */
    void reportBuffered(int bytes);
}
