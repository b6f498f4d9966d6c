/** Who may connect: origins, tokens and validators, once for every protocol. */
@NullMarked
package io.cryo.internal.auth;

import org.jspecify.annotations.NullMarked;
