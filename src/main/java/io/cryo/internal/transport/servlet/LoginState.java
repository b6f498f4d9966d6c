package io.cryo.internal.transport.servlet;

import jakarta.servlet.http.HttpSessionBindingEvent;
import jakarta.servlet.http.HttpSessionBindingListener;
import java.io.Serializable;
import java.util.UUID;

/**
 * Records whether one login has ended. It is an attribute of the user's HTTP session, so the container tells it when
 * that session ends.
 */
final class LoginState implements HttpSessionBindingListener, Serializable {
    private static final long serialVersionUID = 1L;

    private final String id = UUID.randomUUID().toString();
    private final String user;
    private volatile boolean inHttpSession;
    private volatile boolean ended;

    LoginState(String user) {
        this.user = user;
    }

    String id() {
        return id;
    }

    String user() {
        return user;
    }

    boolean isInHttpSession() {
        return inHttpSession;
    }

    boolean hasEnded() {
        return ended;
    }

    boolean isCurrentFor(String name) {
        return !ended && user.equals(name);
    }

    @Override
    public void valueBound(HttpSessionBindingEvent event) {
        inHttpSession = true;
    }

    @Override
    public void valueUnbound(HttpSessionBindingEvent event) {
        ended = true;
        ContainerLogins.ended(event.getSession().getServletContext(), this);
    }
}
