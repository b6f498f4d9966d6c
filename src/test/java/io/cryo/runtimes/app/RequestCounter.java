package io.cryo.runtimes.app;

import jakarta.enterprise.context.RequestScoped;

@RequestScoped
public class RequestCounter {
    private int count;

    public int next() {
        return ++count;
    }
}
