package io.cryo.internal.bayeux;

import io.cryo.internal.core.Core;
import io.cryo.internal.core.Feature;

/** Reads the settings of Bayeux. */
public final class BayeuxFeature implements Feature {
    @Override
    public void install(Core core) {
        core.settings().notApplicable("this build does not serve Bayeux", "cryo.bayeux.enabled");
    }
}
