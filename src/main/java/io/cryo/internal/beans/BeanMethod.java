package io.cryo.internal.beans;

import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.internal.json.Json;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.OptionalApi;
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
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One of the application's methods that clients can call, such as an {@code @RpcMethod} or a channel's {@code @Action}.
 * It checks the signature at the start, and later checks roles, converts JSON to arguments and makes the call. It is
 * immutable.
 */
public final class BeanMethod {
    private static final Log LOG = Log.of(BeanMethod.class);

    /** The declaration that carries the annotation, which may be in an interface. */
    private final Method method;

    private final Predicate<Identity> access;
    private final List<JsonParameter> parameters;
    private final Optional<ParameterValidator> validator;

    private BeanMethod(Host host, Class<?> bean, Method method, Set<Class<?>> supplied) {
        this.method = method;
        checkSignature();
        method.setAccessible(true);
        Method implementation = sameIn(bean, method).orElse(method);
        access = Stream.of(implementation, method, implementation.getDeclaringClass(), bean, method.getDeclaringClass())
                .flatMap(element -> accessRule(element).stream())
                .findFirst()
                .orElse(identity -> true);
        List<Method> declarations = Stream.concat(
                        Stream.of(method), hierarchyOf(bean).flatMap(type -> sameIn(type, method).stream()))
                .toList();
        validator = OptionalApi.VALIDATION.isPresent() ? ParameterValidator.of(host, declarations) : Optional.empty();
        Parameter[] all = method.getParameters();
        parameters = IntStream.range(0, all.length)
                .filter(index -> !supplied.contains(all[index].getType()))
                .mapToObj(index -> JsonParameter.of(index, all[index]))
                .toList();
    }

    /** Whether the class has a method with that annotation. The method's signature is not checked. */
    public static boolean existsIn(Class<?> bean, Class<? extends Annotation> marker) {
        try {
            return !marked(bean, marker, true).isEmpty();
        } catch (NoClassDefFoundError ofAnAbsentOptionalLibrary) {
            return false;
        }
    }

    /**
     * Returns the methods of the bean, its superclasses and its interfaces that carry the annotation. A method that
     * cannot be called through the bean's proxy is left out with a warning.
     *
     * @param supplied the types of parameters that the server fills in, besides the session and the identity
     * @throws IllegalArgumentException naming a method that cannot be called
     */
    public static List<BeanMethod> findAll(
            Host host, Host.Bean bean, Class<? extends Annotation> marker, Class<?>... supplied) {
        Set<Class<?>> types = new HashSet<>(List.of(supplied));
        types.addAll(List.of(CryoSession.class, Identity.class));
        List<BeanMethod> found = new ArrayList<>();
        List<Method> methods = marked(bean.type(), marker, bean.isAlternative());
        for (Method method : methods) {
            BeanMethod checked = new BeanMethod(host, bean.type(), method, types);
            if (bean.exposes(method)) {
                found.add(checked);
            } else {
                LOG.warn("The @" + marker.getSimpleName() + " " + checked
                        + " is ignored, because the bean does not expose it;"
                        + " make it public and, if the bean has a business interface, declare it there too");
            }
        }
        Set<List<Object>> served = methods.stream().map(BeanMethod::signatureOf).collect(Collectors.toSet());
        marked(bean.type(), marker, true).stream()
                .filter(method -> !served.contains(signatureOf(method)))
                .forEach(method -> LOG.warn(bean.type().getName() + " overrides " + method.getName()
                        + " without repeating @" + marker.getSimpleName() + ", so clients cannot call it"));
        return found;
    }

    /**
     * Returns the methods with the annotation. An override hides the annotation of a superclass's method unless
     * {@code inherit} is true. An annotation on an interface's method always counts.
     */
    private static List<Method> marked(Class<?> bean, Class<? extends Annotation> marker, boolean inherit) {
        Map<List<Object>, Method> found = new HashMap<>();
        Set<List<Object>> seen = new HashSet<>();
        hierarchyOf(bean)
                .flatMap(type -> Stream.of(type.getDeclaredMethods()))
                .filter(method -> !method.isSynthetic())
                .forEach(method -> {
                    boolean isFirst = seen.add(signatureOf(method));
                    if ((isFirst || inherit || method.getDeclaringClass().isInterface())
                            && method.isAnnotationPresent(marker)) {
                        found.putIfAbsent(signatureOf(method), method);
                    }
                });
        return found.values().stream()
                .sorted(Comparator.comparing(Method::toString))
                .toList();
    }

    private static List<Object> signatureOf(Method method) {
        return List.of(method.getName(), List.of(method.getParameterTypes()));
    }

    /** The class and its superclasses, and then all of their interfaces. */
    private static Stream<Class<?>> hierarchyOf(Class<?> bean) {
        List<Class<?>> types = new ArrayList<>();
        for (Class<?> type = bean; type != null; type = type.getSuperclass()) {
            types.add(type);
        }
        for (int i = 0; i < types.size(); i++) {
            types.addAll(List.of(types.get(i).getInterfaces()));
        }
        return types.stream().distinct();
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

    /** Returns the access rule that the security annotations of the class itself state. */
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

    /** Returns the exception that stops the start because of a mistake in this method. */
    public IllegalArgumentException fault(String problem) {
        return new IllegalArgumentException("The method " + this + " " + problem);
    }

    public Method method() {
        return method;
    }

    /** Applies {@code @RolesAllowed}, {@code @PermitAll} and {@code @DenyAll}, the method's before the class's. */
    public boolean permits(Identity identity) {
        return access.test(identity);
    }

    /** Converts a client's JSON array to arguments, by position. */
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

    /**
     * Converts a client's JSON object to arguments, by name. Members that name no parameter are ignored, as JSON-B
     * ignores them.
     */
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

    /** Converts the whole JSON value to the method's one argument. */
    public Object[] bindWhole(JsonValue value) throws BadArgumentsException {
        return bind(Json.provider().createArrayBuilder().add(value).build());
    }

    /**
     * Calls the method.
     *
     * @param arguments from one of the bind methods
     * @param supplied a value for each of the types given to {@link #findAll}
     * @throws BadArgumentsException if an argument violates a constraint of Bean Validation
     * @throws InvocationTargetException around what the method threw
     */
    public @Nullable Object invoke(Object bean, Object[] arguments, CryoSession session, Object... supplied)
            throws BadArgumentsException, InvocationTargetException {
        Class<?>[] types = method.getParameterTypes();
        for (int i = 0; i < types.length; i++) {
            if (arguments[i] == null) {
                arguments[i] = Stream.concat(Stream.of(session, session.identity()), Arrays.stream(supplied))
                        .filter(types[i]::isInstance)
                        .findFirst()
                        .orElseThrow();
            }
        }
        // The proxy of an EJB with a business interface is not an instance of the bean's class, so the call goes
        // through the interface's method.
        Method reachable = method.getDeclaringClass().isInstance(bean)
                ? method
                : hierarchyOf(bean.getClass())
                        .filter(Class::isInterface)
                        .flatMap(view -> sameIn(view, method).stream())
                        .findFirst()
                        .orElseThrow();
        if (validator.isPresent()) {
            validator.get().check(bean, reachable, arguments);
        }
        try {
            return reachable.invoke(bean, arguments);
        } catch (IllegalAccessException impossible) {
            throw new IllegalStateException(impossible);
        }
    }

    @Override
    public String toString() {
        return method.getDeclaringClass().getName() + "." + method.getName();
    }

    /** The public method of that type which has the same name and parameters. */
    public static Optional<Method> sameIn(Class<?> type, Method method) {
        try {
            return Optional.of(type.getMethod(method.getName(), method.getParameterTypes()));
        } catch (NoSuchMethodException absent) {
            return Optional.empty();
        }
    }
}
