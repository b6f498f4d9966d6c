package io.cryo.internal.beans;

import io.cryo.internal.util.Host;
import io.cryo.internal.util.OptionalApi;
import jakarta.validation.Constraint;
import jakarta.validation.ConstraintViolation;
import jakarta.validation.ConstraintViolationException;
import jakarta.validation.ElementKind;
import jakarta.validation.Valid;
import jakarta.validation.Validation;
import jakarta.validation.ValidationException;
import jakarta.validation.Validator;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedParameterizedType;
import java.lang.reflect.AnnotatedType;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * Bean Validation of a method's arguments. A container would validate inside the call, but an EJB container then logs a
 * system exception, and elsewhere nothing validates at all. Only this class needs that API, which a server may lack.
 */
final class ParameterValidator {
    /** A client chooses how many elements are wrong, so the answer names only so many. */
    private static final int MAX_VIOLATIONS = 20;

    private final Validator validator;

    private ParameterValidator(Validator validator) {
        this.validator = validator;
    }

    /** Empty if none of the declarations of one method has a constraint on its parameters. */
    static Optional<ParameterValidator> of(Host host, List<Method> declarations) {
        boolean constrained = declarations.stream()
                .anyMatch(method -> hasConstraint(Stream.of(method.getAnnotations()))
                        || hasConstraint(
                                Stream.of(method.getParameterAnnotations()).flatMap(Stream::of))
                        || Stream.of(method.getAnnotatedParameterTypes())
                                .anyMatch(ParameterValidator::hasConstrainedArgument));
        if (!constrained) {
            return Optional.empty();
        }
        try {
            return Optional.of(
                    new ParameterValidator(host.defaultBean(Validator.class).orElseGet(() -> Standard.VALIDATOR)));
        } catch (ValidationException | LinkageError noImplementation) {
            throw new IllegalStateException(
                    OptionalApi.VALIDATION.remedy("The method " + declarations.get(0)), noImplementation);
        }
    }

    private static boolean hasConstraint(Stream<Annotation> annotations) {
        return annotations
                .map(Annotation::annotationType)
                // A constraint that is repeated comes inside its annotation List.
                .flatMap(type -> Stream.<Class<?>>concat(Stream.of(type), Stream.ofNullable(type.getEnclosingClass())))
                .anyMatch(type -> type == Valid.class || type.isAnnotationPresent(Constraint.class));
    }

    private static boolean hasConstrainedArgument(AnnotatedType type) {
        return type instanceof AnnotatedParameterizedType generic
                && Stream.of(generic.getAnnotatedActualTypeArguments())
                        .anyMatch(argument -> hasConstraint(Stream.of(argument.getAnnotations()))
                                || hasConstrainedArgument(argument));
    }

    void check(Object bean, Method method, Object[] arguments) throws BadArgumentsException {
        Set<ConstraintViolation<Object>> found = validator.forExecutables().validateParameters(bean, method, arguments);
        if (!found.isEmpty()) {
            throw describe(found);
        }
    }

    /** The same for what the application's code threw, unless it is a result, and so not the client's fault. */
    static Optional<BadArgumentsException> translate(Throwable failure) {
        return failure instanceof ConstraintViolationException thrown
                        && thrown.getConstraintViolations() != null
                        && thrown.getConstraintViolations().stream()
                                .flatMap(ParameterValidator::nodesOf)
                                .noneMatch(node -> node.getKind() == ElementKind.RETURN_VALUE)
                ? Optional.of(describe(thrown.getConstraintViolations()))
                : Optional.empty();
    }

    private static Stream<jakarta.validation.Path.Node> nodesOf(ConstraintViolation<?> violation) {
        return StreamSupport.stream(violation.getPropertyPath().spliterator(), false);
    }

    private static BadArgumentsException describe(Set<? extends ConstraintViolation<?>> found) {
        List<BadArgumentsException.Violation> violations = found.stream()
                .map(violation -> new BadArgumentsException.Violation(pathOf(violation), violation.getMessage()))
                .sorted(Comparator.comparing(BadArgumentsException.Violation::toString))
                .limit(MAX_VIOLATIONS)
                .toList();
        return new BadArgumentsException(
                violations.stream()
                        .map(violation -> violation.path() + " " + violation.message())
                        .collect(Collectors.joining("; ")),
                violations);
    }

    /** Without the method's name in Java, which is no business of the client's. */
    private static String pathOf(ConstraintViolation<?> violation) {
        String path = violation.getPropertyPath().toString();
        boolean ofMethod = nodesOf(violation).anyMatch(node -> node.getKind() == ElementKind.METHOD);
        return (ofMethod ? path.substring(path.indexOf('.') + 1) : path).replaceAll("\\.?<[a-z -]+>", "");
    }

    /** For a runtime whose CDI has no validator. It is slow to make, so it is made once, and only when needed. */
    private static final class Standard {
        static final Validator VALIDATOR =
                Validation.buildDefaultValidatorFactory().getValidator();
    }
}
