package io.cryo.internal.beans;

import io.cryo.internal.session.Session;
import io.cryo.internal.util.OptionalApi;
import java.lang.reflect.InvocationTargetException;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionException;

/** Finds the exception that the application's code threw, inside the exceptions in which a container has wrapped it. */
public final class ExceptionUnwrapper {
    private static final Set<String> EJB_DENIALS =
            Set.of("jakarta.ejb.EJBAccessException", "jakarta.ejb.AccessLocalException");
    private static final int MAX_DEPTH = 20;

    private ExceptionUnwrapper() {}

    /**
     * Strips the wrappers that reflection, completion stages, EJB and transactions add, and returns the first exception
     * that is none of those.
     */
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

    /**
     * Whether an EJB container has refused the call. Classes are compared by name, since a server may lack the EJB API.
     */
    public static boolean isEjbDenial(Throwable failure) {
        return EJB_DENIALS.contains(failure.getClass().getName());
    }

    /** Returns a line for the log that explains why an EJB container has refused a session's call. */
    public static String explainDenial(Session session, Object method) {
        return "The EJB container refused " + session.identity() + " during " + method
                + (session.login().isPresent()
                        ? "; the user lacks a role that the EJB asks for"
                        : "; a session that was opened with a token runs as nobody, whatever the token's roles. With"
                                + " cryo.auth.container=true, one that the container has logged in runs as its user");
    }

    /**
     * Converts a violation of Bean Validation's constraints to the error for the client. Returns empty for any other
     * exception.
     */
    public static Optional<BadArgumentsException> asViolations(Throwable failure) {
        return OptionalApi.VALIDATION.isPresent() ? ParameterValidator.translate(failure) : Optional.empty();
    }
}
