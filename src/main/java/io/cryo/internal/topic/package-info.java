/** Topics: fan-out, access, history and presence, once for every protocol. */
@NullMarked
package io.cryo.internal.topic;

import org.jspecify.annotations.NullMarked;
