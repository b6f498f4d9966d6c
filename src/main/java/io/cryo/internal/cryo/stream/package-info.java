/** The named byte streams of Cryo 3 and CAMP. Shared by the server and the Java client. */
@NullMarked
package io.cryo.internal.cryo.stream;

import org.jspecify.annotations.NullMarked;
