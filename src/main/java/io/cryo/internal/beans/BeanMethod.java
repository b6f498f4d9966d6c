package io.cryo.internal.beans;

import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.internal.json.Json;
import jakarta.annotation.security.DenyAll;
import jakarta.annotation.security.PermitAll;
import jakarta.annotation.security.RolesAllowed;
import jakarta.json.JsonArray;
import jakarta.json.JsonObject;
import jakarta.json.JsonValue;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An annotated method of the application, checked at the start. Immutable. */
public final class BeanMethod {
    private final Method method;
    private final Predicate<Identity> access;
    private final List<JsonParameter> parameters;

    private BeanMethod(Class<?> bean, Method method, Set<Class<?>> supplied) {
        this.method = method;
        checkSignature();
        method.setAccessible(true);
        access = Stream.of(method, method.getDeclaringClass(), bean)
                .flatMap(element -> accessRule(element).stream())
                .findFirst()
                .orElse(identity -> true);
        Parameter[] all = method.getParameters();
        parameters = IntStream.range(0, all.length)
                .filter(index -> !supplied.contains(all[index].getType()))
                .mapToObj(index -> JsonParameter.of(index, all[index]))
                .toList();
    }

    /** Whether the class has such a method, without checking it. */
    public static boolean existsIn(Class<?> bean, Class<? extends Annotation> marker) {
        try {
            return !marked(bean, marker).isEmpty();
        } catch (NoClassDefFoundError ofAnAbsentOptionalLibrary) {
            return false;
        }
    }

    /**
     * The methods of the class and its superclasses that carry the annotation.
     *
     * @param supplied the types of parameters that the server fills in, besides the session and the identity
     * @throws IllegalArgumentException naming a method that cannot be called
     */
    public static List<BeanMethod> findAll(Class<?> bean, Class<? extends Annotation> marker, Class<?>... supplied) {
        Set<Class<?>> types = new HashSet<>(List.of(supplied));
        types.addAll(List.of(CryoSession.class, Identity.class));
        return marked(bean, marker).stream()
                .map(method -> new BeanMethod(bean, method, types))
                .toList();
    }

    private static List<Method> marked(Class<?> bean, Class<? extends Annotation> marker) {
        List<Method> found = new ArrayList<>();
        Set<List<Object>> overridden = new HashSet<>();
        for (Class<?> type = bean; type != null; type = type.getSuperclass()) {
            for (Method method : type.getDeclaredMethods()) {
                if (!method.isSynthetic()
                        && overridden.add(List.of(method.getName(), List.of(method.getParameterTypes())))
                        && method.isAnnotationPresent(marker)) {
                    found.add(method);
                }
            }
        }
        found.sort(Comparator.comparing(Method::toString));
        return found;
    }

    private void checkSignature() {
        if (Modifier.isStatic(method.getModifiers()) || Modifier.isPrivate(method.getModifiers())) {
            throw fault("must be neither static nor private");
        }
        if (method.getTypeParameters().length > 0) {
            throw fault("must not have type parameters, because JSON is read into declared types");
        }
        Class<?> result = method.getReturnType();
        if (!CompletionStage.class.isAssignableFrom(result)
                && (Future.class.isAssignableFrom(result) || Flow.Publisher.class.isAssignableFrom(result))) {
            throw fault("must return a CompletionStage to answer later, not a " + result.getSimpleName());
        }
    }

    /** Applies the annotations of the class alone. */
    public static Predicate<Identity> accessTo(Class<?> bean) {
        return accessRule(bean).orElse(identity -> true);
    }

    private static Optional<Predicate<Identity>> accessRule(AnnotatedElement element) {
        RolesAllowed allowed = element.getAnnotation(RolesAllowed.class);
        if (element.isAnnotationPresent(DenyAll.class)) {
            return Optional.of(identity -> false);
        }
        if (allowed != null) {
            List<String> roles = List.of(allowed.value());
            boolean anyAuthenticated = roles.contains("**");
            return Optional.of(identity ->
                    (anyAuthenticated && !identity.isAnonymous()) || !Collections.disjoint(roles, identity.roles()));
        }
        return element.isAnnotationPresent(PermitAll.class) ? Optional.of(identity -> true) : Optional.empty();
    }

    /** The exception with which a mistake in this method stops the start. */
    public IllegalArgumentException fault(String problem) {
        return new IllegalArgumentException("The method " + this + " " + problem);
    }

    public Method method() {
        return method;
    }

    /** How many parameters a client supplies. */
    public int clientParameterCount() {
        return parameters.size();
    }

    /** Applies {@code @RolesAllowed}, {@code @PermitAll} and {@code @DenyAll}, the method's before the class's. */
    public boolean permits(Identity identity) {
        return access.test(identity);
    }

    /** Arguments by position. */
    public Object[] bind(JsonArray values) throws BadArgumentsException {
        if (values.size() > parameters.size()) {
            throw new BadArgumentsException("The method takes at most " + parameters.size() + " parameters");
        }
        Object[] arguments = new Object[method.getParameterCount()];
        for (int i = 0; i < parameters.size(); i++) {
            arguments[parameters.get(i).index()] = parameters.get(i).read(i < values.size() ? values.get(i) : null);
        }
        return arguments;
    }

    /** Arguments by name. Members that name no parameter are ignored, as JSON-B ignores them. */
    public Object[] bind(JsonObject values) throws BadArgumentsException {
        Object[] arguments = new Object[method.getParameterCount()];
        for (JsonParameter parameter : parameters) {
            if (parameter.name().isEmpty()) {
                throw new BadArgumentsException(
                        "The method has no parameter names: pass an array, or compile the server with -parameters");
            }
            arguments[parameter.index()] = parameter.read(values.get(parameter.name()));
        }
        return arguments;
    }

    /** The whole value as the one argument that the method takes, if it takes any. */
    public Object[] bindWhole(JsonValue value) throws BadArgumentsException {
        return bind(
                parameters.isEmpty()
                        ? JsonValue.EMPTY_JSON_ARRAY
                        : Json.provider().createArrayBuilder().add(value).build());
    }

    /**
     * Calls the method.
     *
     * @param arguments from one of the bind methods
     * @param supplied a value for each of the types given to {@link #findAll}
     * @throws InvocationTargetException around what the method threw
     */
    public @Nullable Object invoke(Object bean, Object[] arguments, CryoSession session, Object... supplied)
            throws InvocationTargetException {
        Class<?>[] types = method.getParameterTypes();
        for (int i = 0; i < types.length; i++) {
            if (arguments[i] == null) {
                arguments[i] = Stream.concat(Stream.of(session, session.identity()), Arrays.stream(supplied))
                        .filter(types[i]::isInstance)
                        .findFirst()
                        .orElseThrow();
            }
        }
        try {
            return method.invoke(bean, arguments);
        } catch (IllegalAccessException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    @Override
    public String toString() {
        return method.getDeclaringClass().getName() + "." + method.getName();
    }
}
