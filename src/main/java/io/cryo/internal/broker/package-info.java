/** What nodes share: topic logs, presence and expiring values. */
@NullMarked
package io.cryo.internal.broker;

import org.jspecify.annotations.NullMarked;
