package io.cryo.rpc;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Lets clients call a method of a bean. It runs as a callback of the caller's session: in order with its messages,
 * with the request and session scopes active, and free to block.
 *
 * <p>Parameters are read through JSON-B, by position or, if the class was compiled with {@code -parameters} or they
 * carry {@code @JsonbProperty}, by name. None is ever null; one that may be left out is an {@code Optional}. A
 * parameter of type {@link io.cryo.CryoSession} or {@link io.cryo.Identity} is filled in by the server.
 *
 * <p>The result is written through JSON-B. Return a {@code CompletionStage} to answer later without holding up the
 * session. Throw {@link RpcException} to answer with an error, as a {@link io.cryo.topic.TopicException} does too;
 * anything else that no {@link ErrorMapper} maps is logged, and the client learns only "Internal error".
 *
 * <p>{@code @RolesAllowed}, {@code @PermitAll} and {@code @DenyAll} apply, on the method or its class; without them
 * every authenticated client may call.
 *
 * <p>The bean may be an EJB, and the annotation may be on its interface. Constraints of Bean Validation on the parameters
 * apply; a violation answers with {@link RpcException#INVALID_PARAMS}.
 *
 * <p>The deployment fails if the method is private, static or generic, or if its name is taken or reserved.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface RpcMethod {
    /** The name on the wire, by default the method's. It must not start with {@code cryo.} or {@code rpc.}. */
    String value() default "";
}
