/** The messages that a session or the Java client has yet to deliver. */
@NullMarked
package io.cryo.internal.session.outbox;

import org.jspecify.annotations.NullMarked;
