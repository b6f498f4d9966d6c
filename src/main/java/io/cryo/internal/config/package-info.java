/** Settings, read as people type them. */
@NullMarked
package io.cryo.internal.config;

import org.jspecify.annotations.NullMarked;
