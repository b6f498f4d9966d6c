package io.cryo.internal.cable;

import io.cryo.Identity;
import io.cryo.cable.Action;
import io.cryo.cable.CableChannel;
import io.cryo.cable.OnSubscribe;
import io.cryo.cable.OnUnsubscribe;
import io.cryo.internal.beans.BeanMethod;
import io.cryo.internal.session.OrderedCommands;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import jakarta.json.JsonObject;
import java.lang.annotation.Annotation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.function.Predicate;
import java.util.logging.Handler;

/** Adapts a bean of the application that carries {@link CableChannel} to the {@link Channel} interface. */
final class BeanChannel implements Channel {
    private static final Log LOG = Log.of(BeanChannel.class);

    private final Host.Bean bean;
    private final CableChannel declaration;
    private final Optional<ChannelMethod> onSubscribe;
    private final Optional<ChannelMethod> onUnsubscribe;
    private final Map<String, ChannelMethod> actions = new HashMap<>();
    private final Predicate<Identity> maySubscribe;

    /** Finds and checks the bean's annotated methods. Throws {@link IllegalArgumentException} for an unusable one. */
    BeanChannel(Host host, Host.Bean bean) {
        this.bean = bean;
        declaration = bean.type().getAnnotation(CableChannel.class);
        onSubscribe = atMostOne(host, OnSubscribe.class);
        onUnsubscribe = atMostOne(host, OnUnsubscribe.class);
        for (ChannelMethod action : ChannelMethod.findAll(host, bean, Action.class)) {
            BeanMethod method = action.beanMethod();
            String given = method.method().getAnnotation(Action.class).value();
            String name = given.isEmpty() ? method.method().getName() : given;
            if (actions.put(name, action) != null) {
                throw method.fault("is one of two for the action " + name);
            }
        }
        maySubscribe =
                onSubscribe.isPresent() ? onSubscribe.get().beanMethod()::permits : BeanMethod.accessTo(bean.type());
    }

    private Optional<ChannelMethod> atMostOne(Host host, Class<? extends Annotation> marker) {
        List<ChannelMethod> found = ChannelMethod.findAll(host, bean, marker);
        if (found.size() > 1) {
            throw found.get(1)
                    .beanMethod()
                    .fault("has @" + marker.getSimpleName() + ", and so has "
                            + found.get(0).beanMethod());
        }
        return found.stream().findFirst();
    }

    String name() {
        return declaration.value().isEmpty() ? bean.type().getSimpleName() : declaration.value();
    }

    @Override
    public boolean isRestorable() {
        return declaration.restorable();
    }

    @Override
    public Handler open(ChannelSubscription subscription, JsonObject params) throws CommandRejectedException {
        if (!maySubscribe.test(subscription.session().identity())) {
            throw new CommandRejectedException("the client lacks a role for " + this);
        }
        return new InstanceHandler(subscription, bean.instance());
    }

    @Override
    public String toString() {
        return bean.type().getName();
    }

    private final class InstanceHandler implements Handler {
        private final ChannelSubscription subscription;
        private final Host.Instance instance;

        InstanceHandler(ChannelSubscription subscription, Host.Instance instance) {
            this.subscription = subscription;
            this.instance = instance;
        }

        @Override
        public void subscribe(JsonObject params) throws CommandRejectedException {
            if (onSubscribe.isPresent()) {
                onSubscribe.get().call(instance.get(), subscription, params);
            }
        }

        @Override
        public void restore(SavedSession.SubscriptionState saved) throws CommandRejectedException {
            if (!isRestorable()) {
                throw new CommandRejectedException(BeanChannel.this + " is no longer restorable");
            }
            subscription.adopt(saved);
        }

        @Override
        public CompletionStage<?> perform(String name, JsonObject data, String dataText)
                throws CommandRejectedException {
            ChannelMethod action = actions.get(name);
            if (action == null
                    || !action.beanMethod().permits(subscription.session().identity())) {
                throw new CommandRejectedException(
                        BeanChannel.this + " has no such action, or the client lacks a role for it");
            }
            action.call(instance.get(), subscription, data);
            return OrderedCommands.DONE;
        }

        @Override
        public void unsubscribe(JsonObject params) {
            try {
                if (onUnsubscribe.isPresent()) {
                    onUnsubscribe.get().call(instance.get(), subscription, params);
                }
            } catch (CommandRejectedException rejection) {
                LOG.debug(rejection::reason);
            }
        }

        @Override
        public void destroy() {
            instance.close();
        }
    }
}
