package io.cryo.internal.web;

import io.cryo.internal.core.Core;
import io.cryo.internal.core.Feature;

/** The place of the JavaScript client's routes. */
public final class ClientScriptFeature implements Feature {
    @Override
    public void install(Core core) {}
}
