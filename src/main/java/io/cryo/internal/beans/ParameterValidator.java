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
 * Checks a method's arguments with Bean Validation before the call. Leaving that to the container would not do: an EJB
 * container logs a violation as a system exception, and other runtimes do not validate at all. Only this class refers
 * to the validation API, which a server may lack.
 */
final class ParameterValidator {
    /**
     * The most violations that an answer lists. The limit is needed because the client decides how many elements are
     * wrong.
     */
    private static final int MAX_VIOLATIONS = 20;

    private final Validator validator;

    private ParameterValidator(Validator validator) {
        this.validator = validator;
    }

    /**
     * Returns a validator for one method, or empty if none of the method's declarations has a constraint on its
     * parameters.
     */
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
                // A repeated constraint is wrapped in its nested List annotation, so enclosing types count too.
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

    /**
     * Converts a {@link ConstraintViolationException} that the application's code threw to the error for the client.
     * Returns empty if a return value is invalid, because that is not the client's fault.
     */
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

    /** Returns the violation's path without the name of the Java method, which clients should not see. */
    private static String pathOf(ConstraintViolation<?> violation) {
        String path = violation.getPropertyPath().toString();
        boolean ofMethod = nodesOf(violation).anyMatch(node -> node.getKind() == ElementKind.METHOD);
        return (ofMethod ? path.substring(path.indexOf('.') + 1) : path).replaceAll("\\.?<[a-z -]+>", "");
    }

    /**
     * Holds the validator for a runtime whose CDI offers none. Creating a validator is slow, so it is created once, at
     * its first use.
     */
    private static final class Standard {
        static final Validator VALIDATOR =
                Validation.buildDefaultValidatorFactory().getValidator();
    }
}
