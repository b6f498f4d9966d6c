package io.cryo.runtimes;

import org.junit.platform.suite.api.IncludeClassNamePatterns;
import org.junit.platform.suite.api.IncludeTags;
import org.junit.platform.suite.api.SelectPackages;
import org.junit.platform.suite.api.Suite;

/**
 * The base of the suites, which selects the scenarios: all classes that are marked {@link OnEveryRuntime}. Each
 * subclass chooses a server, and runs in a JVM of its own.
 */
@Suite
@SelectPackages("io.cryo")
@IncludeTags("runtimes")
@IncludeClassNamePatterns(".*IT")
abstract class Scenarios {}
