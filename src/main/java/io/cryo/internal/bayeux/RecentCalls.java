package io.cryo.internal.bayeux;

import io.cryo.internal.auth.Credential;
import java.util.LinkedHashSet;
import java.util.Set;

/** The digests of a client's latest service requests, so that a resent one is not served twice. Thread-safe. */
final class RecentCalls {
    private static final int REMEMBERED = 64;

    private final Set<Credential> digests = new LinkedHashSet<>(0);

    /** Says whether the request is new. */
    synchronized boolean add(String key) {
        boolean isNew = digests.add(Credential.of(key));
        if (digests.size() > REMEMBERED) {
            digests.remove(digests.iterator().next());
        }
        return isNew;
    }

    synchronized void forget(String key) {
        digests.remove(Credential.of(key));
    }
}
