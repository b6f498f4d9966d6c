package io.cryo.testing.app;

import io.cryo.CryoSessionScoped;

@CryoSessionScoped
public class Counter {
    private int count;

    public int next() {
        return ++count;
    }
}
