package io.cryo.testing.app;

import io.cryo.CryoSessionScoped;

/** Counts the messages of one session. */
@CryoSessionScoped
public class Counter {
    private int count;

    public int next() {
        return ++count;
    }
}
