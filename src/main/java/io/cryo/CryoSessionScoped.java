package io.cryo;

import static java.lang.annotation.ElementType.FIELD;
import static java.lang.annotation.ElementType.METHOD;
import static java.lang.annotation.ElementType.TYPE;

import jakarta.enterprise.context.NormalScope;
import java.lang.annotation.Documented;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A bean that lives as long as one session: created on first use, destroyed after {@link SessionClosed}.
 *
 * <p>The scope is active in the session's callbacks, which run one at a time, so the bean needs no locking. The
 * exception is a bean used by the sending hooks of a {@link CryoExtension}: those run on the sender's thread.
 */
@NormalScope
@Inherited
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({TYPE, METHOD, FIELD})
public @interface CryoSessionScoped {}
