package io.cryo.internal.topic;

import io.cryo.internal.core.Core;
import io.cryo.internal.core.Feature;

/** Reads the settings of topics. */
public final class TopicFeature implements Feature {
    @Override
    public void install(Core core) {
        core.settings().notApplicable("this build has no topics", "cryo.broker");
    }
}
