package io.cryo.internal.cryo;

import io.cryo.internal.auth.RefusalReason;
import java.util.List;

/** The reasons for refusing a client that only the Cryo protocol has. */
public final class CryoRefusals {
    static final RefusalReason BAD_SID = new RefusalReason(
            "bad-sid",
            401,
            "x-cryo-sid must be a UUID, or a decimal number below 2^64",
            "its x-cryo-sid is missing, or neither a UUID nor a decimal number below 2^64");
    public static final RefusalReason SID_ENDED = new RefusalReason(
            "sid-ended",
            401,
            "That session has ended for good; connect with a new session id",
            "its x-cryo-sid belongs to a session that has ended for good");
    static final RefusalReason CALE_MISMATCH = new RefusalReason(
            "cale-mismatch",
            401,
            "The server's cryo.cale setting rules this client out; only Cryo 2 has CALE",
            "cryo.cale rules it out; only Cryo 2 has CALE");

    public static final List<RefusalReason> ALL = List.of(BAD_SID, SID_ENDED, CALE_MISMATCH);

    private CryoRefusals() {}
}
