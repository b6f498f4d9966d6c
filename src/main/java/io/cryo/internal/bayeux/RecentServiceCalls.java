package io.cryo.internal.bayeux;

import io.cryo.internal.auth.SecretDigest;
import java.util.LinkedHashSet;
import java.util.Set;

/** Remembers one client's latest service calls, so that a resent call does not run twice. Thread-safe. */
final class RecentServiceCalls {
    private static final int REMEMBERED = 64;

    private final Set<SecretDigest> digests = new LinkedHashSet<>(0);

    /** Records a call, and returns whether it is new. */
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
