/**
 * Sessions, their events, authentication and extensions: all that a Cryo application needs.
 *
 * <p>Here and in the sub-packages, later releases may add enum constants, record components (keeping the constructors
 * that exist) and methods of interfaces. So do not deconstruct the records in patterns, and implement only the
 * validators, extensions, policies, filters and listeners, whose new methods will have defaults.
 */
@NullMarked
package io.cryo;

import org.jspecify.annotations.NullMarked;
