package io.cryo.internal.topic;

import io.cryo.topic.Topics;
import io.cryo.topic.User;

/** The service behind {@link Topics#user}. The package {@code cluster}, which builds on this one, provides it. */
public interface UserDirectory {
    /** The handle on a user's sessions on all nodes. */
    User named(String name);
}
