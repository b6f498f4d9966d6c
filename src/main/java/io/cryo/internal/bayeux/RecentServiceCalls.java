package io.cryo.internal.bayeux;

import io.cryo.internal.auth.SecretDigest;
import java.util.LinkedHashSet;
import java.util.Set;

/** One client's service calls: the latest, so that a resent one is not served twice, and the open. Thread-safe. */
final class RecentServiceCalls {
    private static final int REMEMBERED = 64;

    private final Set<SecretDigest> digests = new LinkedHashSet<>(0);

    /** Says whether the request is new. */
    synchronized boolean remember(String key) {
        boolean isNew = digests.add(SecretDigest.of(key));
        if (digests.size() > REMEMBERED) {
            digests.remove(digests.iterator().next());
        }
        return isNew;
    }

    synchronized void forget(String key) {
        digests.remove(SecretDigest.of(key));
    }
}
