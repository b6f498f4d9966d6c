package io.cryo.internal.cdi;

import io.cryo.internal.session.Session;
import io.cryo.internal.util.Log;
import jakarta.enterprise.context.spi.Contextual;
import jakarta.enterprise.context.spi.CreationalContext;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The instances of one session's {@code @CryoSessionScoped} beans. It is thread-safe, because an extension's hooks for
 * outgoing messages run on the sender's thread. No bean's code runs under its lock.
 */
final class SessionBeans {
    private static final Log LOG = Log.of(SessionBeans.class);

    private final Session session;

    // Guarded by this.
    /** In the order of creation. A session has so few that a search beats a map. */
    private final List<Entry<?>> entries = new ArrayList<>(2);

    private boolean endIsHooked;

    private record Entry<T>(Contextual<T> bean, T instance, CreationalContext<T> context) {
        void destroy() {
            LOG.guard("Destroying a @CryoSessionScoped bean", () -> bean.destroy(instance, context));
        }
    }

    SessionBeans(Session session) {
        this.session = session;
    }

    @SuppressWarnings("unchecked") // An entry's instance has its bean's type.
    <T> @Nullable T find(Contextual<T> bean) {
        Entry<?> entry = entryOf(bean);
        return entry == null ? null : (T) entry.instance();
    }

    private synchronized @Nullable Entry<?> entryOf(Contextual<?> bean) {
        for (Entry<?> entry : entries) {
            if (entry.bean().equals(bean)) {
                return entry;
            }
        }
        return null;
    }

    <T> T create(Contextual<T> bean, CreationalContext<T> context) {
        Entry<T> created = new Entry<>(bean, bean.create(context), context);
        T earlier;
        boolean needsHook = false;
        synchronized (this) {
            earlier = find(bean);
            if (earlier == null) {
                entries.add(created);
                needsHook = !endIsHooked;
                endIsHooked = true;
            }
        }
        if (earlier != null) {
            created.destroy();
            return earlier;
        }
        if (needsHook) {
            session.afterEnd(this::destroyAll);
        }
        return created.instance();
    }

    void destroy(Contextual<?> bean) {
        Entry<?> entry = entryOf(bean);
        if (entry != null) {
            // The entry is removed only afterwards, so that a call to the bean during its own destruction does not
            // create it again.
            entry.destroy();
            synchronized (this) {
                entries.removeIf(other -> other.bean().equals(bean));
            }
        }
    }

    /**
     * Destroys all beans, the newest first. Every entry stays in the list until the last bean is destroyed. Otherwise
     * two beans that call each other during their destruction would keep creating each other.
     */
    private void destroyAll() {
        for (int done = 0; ; ) {
            List<Entry<?>> next;
            synchronized (this) {
                next = List.copyOf(entries.subList(Math.min(done, entries.size()), entries.size()));
                if (next.isEmpty()) {
                    entries.clear();
                    endIsHooked = false;
                    return;
                }
            }
            for (int i = next.size() - 1; i >= 0; i--) {
                next.get(i).destroy();
            }
            done += next.size();
        }
    }
}
