package io.cryo.client;

import io.cryo.Protocol;

/** Every way in which the client can talk. */
enum Dialect {
    CRYO_2(Protocol.CRYO_2),
    CALE(Protocol.CRYO_2),
    CRYO_3(Protocol.CRYO_3),
    CAMP(Protocol.CAMP);

    final Protocol protocol;

    Dialect(Protocol protocol) {
        this.protocol = protocol;
    }

    void apply(ClientBuilder builder) {
        if (this == CALE) {
            builder.cale();
        } else {
            builder.protocol(protocol);
        }
    }
}
