/** The Java client. Start at {@link io.cryo.client.CryoClient}. */
@NullMarked
package io.cryo.client;

import org.jspecify.annotations.NullMarked;
