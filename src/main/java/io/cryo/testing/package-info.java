/** The test kit for JUnit 5. Start at {@link io.cryo.testing.CryoTestServer}. */
@NullMarked
package io.cryo.testing;

import org.jspecify.annotations.NullMarked;
