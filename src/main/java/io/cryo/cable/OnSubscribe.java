package io.cryo.cable;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The one method of a {@link CableChannel} that is called when a client subscribes, with the subscription's parameters
 * as its JSON. The subscription is confirmed unless the method throws or calls {@link CableSubscription#reject()}, the
 * parameters do not fit, or the client lacks a role.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface OnSubscribe {}
