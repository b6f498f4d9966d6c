package io.cryo;

/** What a session speaks on the wire. Later releases may add constants. */
public enum Protocol {
    /** Cryo 2: UUID session ids and optional CALE encryption, without streams. */
    CRYO_2,
    /** Cryo 3: 64-bit session ids and streams. */
    CRYO_3,
    /** CAMP: the revision of Cryo 3, whose streams are addressed by byte offset. */
    CAMP,
    /** Action Cable, with AnyCable's extensions, over WebSocket or server-sent events. */
    ACTION_CABLE,
    /** Bayeux, as Faye and CometD speak it. */
    BAYEUX
}
