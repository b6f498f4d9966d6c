package io.cryo.internal.beans;

import io.cryo.internal.session.Session;
import io.cryo.internal.util.OptionalApi;
import java.lang.reflect.InvocationTargetException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionException;

/** Finds out what the application's code meant by an exception, beneath whatever a container has wrapped it in. */
public final class ExceptionUnwrapper {
    private static final Set<String> EJB_DENIALS =
            Set.of("jakarta.ejb.EJBAccessException", "jakarta.ejb.AccessLocalException");
    private static final int MAX_DEPTH = 20;

    private ExceptionUnwrapper() {}

    /** The exception itself, or the first of its causes that is no wrapper of reflection, a stage, EJB or a transaction. */
    public static Throwable unwrap(Throwable thrown) {
        Throwable failure = thrown;
        for (int depth = 0; depth < MAX_DEPTH && failure.getCause() != null && isWrapper(failure); depth++) {
            failure = failure.getCause();
        }
        return failure;
    }

    private static boolean isWrapper(Throwable failure) {
        if (failure instanceof CompletionException || failure instanceof InvocationTargetException) {
            return true;
        }
        Class<?> standard = failure.getClass();
        while (!standard.getName().matches("(java|jakarta)\\..*")) {
            standard = standard.getSuperclass();
        }
        return standard.getName().matches("jakarta\\.(ejb|transaction)\\..*") && !isEjbDenial(failure);
    }

    /** Whether an EJB container has refused the call. By name, since a server need not have EJB. */
    public static boolean isEjbDenial(Throwable failure) {
        return EJB_DENIALS.contains(failure.getClass().getName());
    }

    /** Why an EJB container has refused a session's call, for the log. */
    public static String explainDenial(Session session, Object method) {
        return "The EJB container refused " + session.identity() + " during " + method
                + (session.login().isPresent()
                        ? "; the user lacks a role that the EJB asks for"
                        : "; a session that was opened with a token runs as nobody, whatever the token's roles. With"
                                + " cryo.auth.container=true, one that the container has logged in runs as its user");
    }

    /** The client's mistake, if the exception is a violation of Bean Validation's constraints. */
    public static Optional<BadArgumentsException> asViolations(Throwable failure) {
        return OptionalApi.VALIDATION.isPresent() ? ParameterValidator.translate(failure) : Optional.empty();
    }
}
