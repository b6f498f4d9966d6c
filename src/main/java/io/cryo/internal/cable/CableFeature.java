package io.cryo.internal.cable;

import io.cryo.internal.core.Core;
import io.cryo.internal.core.Feature;

/** Reads the settings of Action Cable. */
public final class CableFeature implements Feature {
    @Override
    public void install(Core core) {
        core.settings().notApplicable("this build does not serve Action Cable", "cryo.cable.enabled");
    }
}
