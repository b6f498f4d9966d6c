/** Sessions of every protocol: who they are, their queue, acknowledgements, callbacks and limits. */
@NullMarked
package io.cryo.internal.session;

import org.jspecify.annotations.NullMarked;
