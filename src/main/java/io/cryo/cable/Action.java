package io.cryo.cable;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A method of a {@link CableChannel} that subscribers may call with {@code perform(name, data)}; no other can be
 * called. Data without an action goes to the action {@code receive}. The protocol has no reply, so a call that is
 * denied or whose data does not fit is only counted, and one that throws is logged.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Action {
    /** The name that clients call; by default the method's. */
    String value() default "";
}
