package io.cryo;

/** Fired once, on the starting thread, when the server is ready for clients. */
public record ServerStarted(CryoServer server) {}
