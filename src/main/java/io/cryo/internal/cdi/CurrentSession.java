package io.cryo.internal.cdi;

import io.cryo.CryoSession;
import io.cryo.internal.session.SessionScope;
import jakarta.enterprise.context.ContextNotActiveException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/** The injected {@link CryoSession}: it stands for the session whose callback the calling thread is running. */
final class CurrentSession implements InvocationHandler {
    private CurrentSession() {}

    static CryoSession proxy() {
        Class<?>[] types = {CryoSession.class};
        return (CryoSession) Proxy.newProxyInstance(CryoSession.class.getClassLoader(), types, new CurrentSession());
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object[] arguments) throws Throwable {
        if (method.getDeclaringClass() == Object.class) {
            // Containers and debuggers call these anywhere.
            return switch (method.getName()) {
                case "equals" -> proxy == arguments[0];
                case "hashCode" -> System.identityHashCode(proxy);
                default -> SessionScope.current().map(Object::toString).orElse("CryoSession[none on this thread]");
            };
        }
        CryoSession session = SessionScope.current()
                .orElseThrow(() -> new ContextNotActiveException("An injected CryoSession works only during a"
                        + " session's callback, on its thread. Elsewhere, keep event.session(), or inject CryoServer"
                        + " and look the session up"));
        try {
            return method.invoke(session, arguments);
        } catch (InvocationTargetException failure) {
            throw failure.getTargetException();
        }
    }
}
