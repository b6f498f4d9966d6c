package io.cryo.internal.feature;

/** The demo, found as a service because only the WAR and the standalone jar hold it. */
public interface Demo extends Feature {}
