/** The Quarkus server of the echo benchmark. */
package io.cryo.bench.quarkus;
