package io.cryo.internal.core;

/** The demo, found as a service because only the WAR and the standalone jar hold it. */
public interface Demo extends Feature {}
