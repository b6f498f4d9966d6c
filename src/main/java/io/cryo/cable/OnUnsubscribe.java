package io.cryo.cable;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The one method of a {@link CableChannel} that is called when an accepted subscription ends, for whatever reason. Its
 * JSON is the subscription's parameters, and roles are not checked.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface OnUnsubscribe {}
