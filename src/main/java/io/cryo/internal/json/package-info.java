/** JSON-P and JSON-B, looked up once. */
@NullMarked
package io.cryo.internal.json;

import org.jspecify.annotations.NullMarked;
