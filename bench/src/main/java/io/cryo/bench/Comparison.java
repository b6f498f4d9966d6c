package io.cryo.bench;

import io.cryo.bench.load.Load;
import io.cryo.bench.load.Sample;
import io.cryo.bench.report.RunFile;
import io.cryo.bench.server.Cores;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Loads that are compared with each other. They take turns, so that a machine whose speed drifts slows all of them
 * alike. A load that fails is recorded as a failure and dropped, and the others go on.
 */
final class Comparison implements AutoCloseable {
    /** Opens a load's connections. */
    interface LoadOpener {
        Load open() throws IOException, InterruptedException;
    }

    private interface LoadAction {
        void run(String name, Load load) throws IOException, InterruptedException;
    }

    /** A turn is repeated if a hypervisor takes more than this share of the machine's CPU time. */
    private static final double MOST_STOLEN = 0.04;

    private static final Duration WARM_UP_WINDOW = Duration.ofMillis(300);
    private static final Duration WARM_UP_PAUSE = Duration.ofMillis(10);
    /** While JIT compilers have work for more than this share of the time, the warm-up's load is throttled. */
    private static final double COMPILERS_BUSY = 0.5;
    /** The warm-up ends after two windows in a row in which they have work for less than this share. */
    private static final double COMPILERS_IDLE = 0.05;

    private final Timing timing;
    private final RunFile results;
    private final Map<String, Load> loads = new LinkedHashMap<>();
    private final Set<String> slowToWarmUp = new HashSet<>();
    private boolean warmedUp;

    Comparison(Timing timing, RunFile results) {
        this.timing = timing;
        this.results = results;
    }

    /** Opens a load, which stays open until it is removed or the comparison is closed. */
    void add(String name, LoadOpener opener) throws IOException, InterruptedException {
        try {
            loads.put(name, opener.open());
        } catch (IOException | RuntimeException failure) {
            results.addFailure(name, failure);
        }
        answerHeartbeats();
    }

    /** Lets the load's warm-up take twice as long as the others'. */
    void allowLongerWarmUp(String name) {
        slowToWarmUp.add(name);
    }

    void remove(String name) throws IOException {
        Load load = loads.remove(name);
        if (load != null) {
            try {
                load.close();
            } catch (IOException failure) {
                results.addFailure(name, failure);
            }
        }
    }

    /** Returns the median of each load's turns, by the load's name. */
    Map<String, Sample> run(LoadPattern pattern) throws IOException, InterruptedException {
        // A second pattern on the same loads runs mostly code that has been compiled already.
        Duration longestWarmUp = timing.longestWarmUp().dividedBy(warmedUp ? 3 : 1);
        warmedUp = true;
        forEachLoad((name, load) ->
                warmUp(name, load, pattern, longestWarmUp.multipliedBy(slowToWarmUp.contains(name) ? 2 : 1)));
        Map<String, List<Sample>> turns = new LinkedHashMap<>();
        for (int round = 0; round < timing.turns(); round++) {
            forEachLoad((name, load) ->
                    turns.computeIfAbsent(name, first -> new ArrayList<>()).add(measureTurn(load, pattern)));
        }
        Map<String, Sample> medians = new LinkedHashMap<>();
        loads.keySet().forEach(name -> medians.put(name, Sample.median(turns.get(name))));
        return medians;
    }

    /** Tries again while a hypervisor takes the cores away, and in the end takes the least disturbed attempt. */
    private Sample measureTurn(Load load, LoadPattern pattern) throws IOException, InterruptedException {
        TreeMap<Double, Sample> byShareStolen = new TreeMap<>();
        for (int attempt = 0; attempt < timing.attempts() && byShareStolen.floorKey(MOST_STOLEN) == null; attempt++) {
            MachineTicks before = MachineTicks.now();
            Sample sample = pattern.measure(load, timing.turn());
            byShareStolen.put(MachineTicks.now().shareStolenSince(before), sample);
            answerHeartbeats();
        }
        return byShareStolen.firstEntry().getValue();
    }

    /** Runs the load until the server's JIT compilers have all but stopped. The server has both cores meanwhile. */
    private void warmUp(String name, Load load, LoadPattern pattern, Duration longest)
            throws IOException, InterruptedException {
        List<ProcessHandle> servers = load.destination().processes();
        Cores.unpin(servers);
        long start = System.nanoTime();
        double compilers = 0;
        int idleWindows = 0;
        do {
            Duration pause = compilers > COMPILERS_BUSY ? WARM_UP_PAUSE : Duration.ZERO;
            compilers = load.warmUp(pattern.inFlight(), WARM_UP_WINDOW, pause).compilersBusy();
            idleWindows = compilers < COMPILERS_IDLE ? idleWindows + 1 : 0;
            answerHeartbeats();
        } while (idleWindows < 2 && System.nanoTime() - start < longest.toNanos());
        Cores.pinServers(servers);
        results.log(
                "%s warmed up for %.1f s%s",
                name, (System.nanoTime() - start) / 1e9, idleWindows < 2 ? ", which is the limit" : "");
    }

    private void answerHeartbeats() throws IOException, InterruptedException {
        forEachLoad((name, load) -> load.keepAlive());
    }

    private void forEachLoad(LoadAction action) throws IOException, InterruptedException {
        for (String name : List.copyOf(loads.keySet())) {
            // A load may have been dropped since the loop began, when it failed to answer a heartbeat.
            Load load = loads.get(name);
            if (load != null) {
                try {
                    action.run(name, load);
                } catch (IOException | RuntimeException failure) {
                    loads.remove(name);
                    load.abort();
                    results.addFailure(name, failure);
                }
            }
        }
    }

    @Override
    public void close() throws IOException {
        for (String name : List.copyOf(loads.keySet())) {
            remove(name);
        }
    }
}
