package io.cryo.internal.cdi;

import io.cryo.CryoSessionScoped;
import io.cryo.internal.session.Session;
import io.cryo.internal.session.SessionScope;
import jakarta.enterprise.context.ContextNotActiveException;
import jakarta.enterprise.context.spi.AlterableContext;
import jakarta.enterprise.context.spi.Contextual;
import jakarta.enterprise.context.spi.CreationalContext;
import java.lang.annotation.Annotation;
import org.jspecify.annotations.Nullable;

/**
 * The CDI context of {@link CryoSessionScoped}. A session's {@link SessionBeans} are allocated at their first use, so a
 * session that uses no such bean costs no memory here.
 */
final class SessionBeanContext implements AlterableContext {
    @Override
    public Class<? extends Annotation> getScope() {
        return CryoSessionScoped.class;
    }

    @Override
    public boolean isActive() {
        return SessionScope.current().isPresent();
    }

    @Override
    public <T> T get(Contextual<T> bean, CreationalContext<T> context) {
        SessionBeans beans = beans();
        T existing = beans.find(bean);
        return existing != null ? existing : beans.create(bean, context);
    }

    @Override
    public <T> @Nullable T get(Contextual<T> bean) {
        return beans().find(bean);
    }

    @Override
    public void destroy(Contextual<?> bean) {
        beans().destroy(bean);
    }

    private static SessionBeans beans() {
        Session session = SessionScope.current()
                .orElseThrow(() -> new ContextNotActiveException(
                        "A @CryoSessionScoped bean works only during a session's callback, on its thread"));
        return session.attachment(SessionBeans.class, () -> new SessionBeans(session));
    }
}
