/** Action Cable's messages and their encodings. Nothing here knows a session. */
@NullMarked
package io.cryo.internal.cable.codec;

import org.jspecify.annotations.NullMarked;
