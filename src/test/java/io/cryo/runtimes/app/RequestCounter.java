package io.cryo.runtimes.app;

import jakarta.enterprise.context.RequestScoped;

/** A counter in the request scope, which shows when that scope begins and ends. */
@RequestScoped
public class RequestCounter {
    private int count;

    public int next() {
        return ++count;
    }
}
