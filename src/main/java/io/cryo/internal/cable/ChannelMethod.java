package io.cryo.internal.cable;

import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.cable.CableSubscription;
import io.cryo.internal.beans.BadArgumentsException;
import io.cryo.internal.beans.BeanMethod;
import io.cryo.internal.beans.ExceptionUnwrapper;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Tracing;
import jakarta.json.JsonObject;
import jakarta.json.bind.annotation.JsonbProperty;
import java.lang.annotation.Annotation;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Parameter;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** An annotated method of a channel bean. Its signature is checked when the server starts. Immutable. */
final class ChannelMethod {
    private static final Log LOG = Log.of(ChannelMethod.class);
    private static final Set<Class<?>> SUPPLIED = Set.of(CableSubscription.class, CryoSession.class, Identity.class);

    private final BeanMethod method;
    private final String spanName;
    private final boolean takesWholeObject;

    private ChannelMethod(BeanMethod method) {
        this.method = method;
        spanName = method.method().getDeclaringClass().getSimpleName() + "."
                + method.method().getName();
        if (method.method().getReturnType() != void.class) {
            throw method.fault("must return void; it answers with CableSubscription.transmit");
        }
        List<Parameter> fromClient = Arrays.stream(method.method().getParameters())
                .filter(parameter -> !SUPPLIED.contains(parameter.getType()))
                .toList();
        takesWholeObject = fromClient.size() == 1 && standsForWholeObject(fromClient.get(0));
        if (!takesWholeObject && !fromClient.stream().allMatch(ChannelMethod::hasName)) {
            throw method.fault("needs the names of its parameters: compile with -parameters, or add @JsonbProperty");
        }
    }

    static List<ChannelMethod> findAll(Host host, Host.Bean channel, Class<? extends Annotation> marker) {
        return BeanMethod.findAll(host, channel, marker, CableSubscription.class).stream()
                .map(ChannelMethod::new)
                .toList();
    }

    private static boolean hasName(Parameter parameter) {
        return parameter.isNamePresent() || parameter.isAnnotationPresent(JsonbProperty.class);
    }

    private static boolean standsForWholeObject(Parameter parameter) {
        Class<?> type = parameter.getType();
        boolean applications =
                !type.isArray() && !type.isEnum() && !type.getPackageName().matches("(java|jakarta)\\..*");
        return (applications || type == JsonObject.class) && !parameter.isAnnotationPresent(JsonbProperty.class);
    }

    BeanMethod beanMethod() {
        return method;
    }

    /** Calls the method. Throws if the JSON does not fit the parameters, or if the method throws, which is logged. */
    void call(Object channel, ChannelSubscription subscription, JsonObject json) throws CommandRejectedException {
        Tracing.Span span = subscription.session().startSpan(spanName, Tracing.Kind.SERVER);
        try (Tracing.Scope scope = span.makeCurrent()) {
            Object[] arguments = takesWholeObject ? method.bindWhole(json) : method.bind(json);
            method.invoke(channel, arguments, subscription.session(), subscription);
        } catch (BadArgumentsException mismatch) {
            span.fail(mismatch);
            throw new CommandRejectedException(method + ": " + mismatch.getMessage());
        } catch (InvocationTargetException thrown) {
            Throwable failure = ExceptionUnwrapper.unwrap(thrown);
            span.fail(failure);
            if (ExceptionUnwrapper.isEjbDenial(failure)) {
                LOG.warn(ExceptionUnwrapper.explainDenial(subscription.session(), method));
            } else {
                LOG.warn(method + " failed", failure);
            }
            throw new CommandRejectedException(method + " failed");
        } finally {
            span.end();
        }
    }
}
