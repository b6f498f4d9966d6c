package io.cryo.internal.feature;

/** The demo feature. It is found with a ServiceLoader, because only the WAR and the standalone jar contain it. */
public interface Demo extends Feature {}
