package io.cryo.bench.report;

import static io.cryo.bench.Contender.BAYEUX;
import static io.cryo.bench.Contender.BUN;
import static io.cryo.bench.Contender.CABLE;
import static io.cryo.bench.Contender.COMETD;
import static io.cryo.bench.Contender.FAYE;
import static io.cryo.bench.Contender.LIBERTY;
import static io.cryo.bench.Contender.LIBERTY_BARE;
import static io.cryo.bench.Contender.LIBERTY_DIRECT;
import static io.cryo.bench.Contender.PAYARA;
import static io.cryo.bench.Contender.PAYARA_BARE;
import static io.cryo.bench.Contender.PAYARA_DIRECT;
import static io.cryo.bench.Contender.QUARKUS;
import static io.cryo.bench.Contender.QUARKUS_TLS;
import static io.cryo.bench.Contender.RELEASE;
import static io.cryo.bench.Contender.RELEASE_LIBERTY;
import static io.cryo.bench.Contender.RELEASE_REDIS;
import static io.cryo.bench.Contender.SOCKET_IO;
import static io.cryo.bench.Contender.SOCKET_IO_REDIS;
import static io.cryo.bench.Contender.STANDALONE;
import static io.cryo.bench.Contender.STANDALONE_DIRECT;
import static io.cryo.bench.Contender.STANDALONE_EXTENSION;
import static io.cryo.bench.Contender.STANDALONE_REDIS;
import static io.cryo.bench.Contender.STANDALONE_TLS;
import static io.cryo.bench.Contender.WILDFLY;
import static io.cryo.bench.Contender.WS;

import io.cryo.bench.Contender;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/** The targets. Each bounds a ratio of two figures, which is worked out for each run and then judged by its median. */
final class Targets {
    /** One cell in the tables of every run. */
    private record Figure(Table table, String row, String column) {}

    private enum Bound {
        AT_MOST("at most "),
        BELOW("below "),
        AT_LEAST("at least ");

        final String words;

        Bound(String words) {
            this.words = words;
        }

        boolean allows(double value, double limit) {
            return switch (this) {
                case AT_MOST -> value <= limit;
                case BELOW -> value < limit;
                case AT_LEAST -> value >= limit;
            };
        }
    }

    private final Runs runs;
    private final List<String> rows = new ArrayList<>();

    private Targets(Runs runs) {
        this.runs = runs;
    }

    /** A row of Markdown for each target whose figures the runs have. */
    static List<String> rows(Runs runs) {
        Targets targets = new Targets(runs);
        targets.addEchoTargets();
        targets.addFanOutTargets();
        targets.addResourceTargets();
        return targets.rows;
    }

    private void addEchoTargets() {
        echo("standalone `direct`", STANDALONE_DIRECT, "Bun", BUN, Bound.AT_MOST, 1.15, 1.25);
        echo("standalone default", STANDALONE, "Bun", BUN, Bound.AT_MOST, 1.3, 2);
        echo("standalone `direct`", STANDALONE_DIRECT, "Quarkus", QUARKUS, Bound.BELOW, 1, 1);
        echo("standalone `direct` under TLS", STANDALONE_TLS, "Quarkus", QUARKUS_TLS, Bound.BELOW, 1, 1);
        cost("Echo, Payara default, 16 in flight", Table.ECHO_16, PAYARA, "`ws`", WS, Bound.AT_MOST, 0.4);
        cost("Echo, WildFly default, 16 in flight", Table.ECHO_16, WILDFLY, "`ws`", WS, Bound.AT_MOST, 0.4);
        echo("Liberty `direct`", LIBERTY_DIRECT, "`ws`", WS, Bound.AT_MOST, 1.1, 0.2);
        echo("Payara `direct`", PAYARA_DIRECT, "`ws`", WS, Bound.AT_MOST, 1.1, 0.2);
        echo("Liberty default", LIBERTY, "a bare endpoint", LIBERTY_BARE, Bound.AT_MOST, 1.25, 1.25);
        echo("Payara default", PAYARA, "a bare endpoint", PAYARA_BARE, Bound.AT_MOST, 1.25, 1.25);
        echo("standalone default", STANDALONE, "the earlier release", RELEASE, Bound.AT_MOST, 1.1, 1.1);
        echo("Liberty default", LIBERTY, "the earlier release", RELEASE_LIBERTY, Bound.AT_MOST, 1.1, 1.1);
        // The limit stands for "within noise": two processes of the same server differ by up to a tenth.
        echo("with extension and console", STANDALONE_EXTENSION, "neither", STANDALONE_DIRECT, Bound.AT_MOST, 1.1, 1.1);
        for (Contender cryo : List.of(STANDALONE, STANDALONE_DIRECT)) {
            Figure encrypted = new Figure(Table.CALE, cryo.title + Table.WITH_CALE, Table.CPU);
            add(
                    "Echo with CALE, " + transport(cryo),
                    Bound.AT_MOST,
                    1.4,
                    " of plain",
                    ratio(encrypted, cpu(Table.CALE, cryo)));
        }
    }

    private void addFanOutTargets() {
        for (Contender cryo : List.of(STANDALONE, STANDALONE_DIRECT)) {
            String flatOut = "Fan-out flat out, " + transport(cryo);
            deliveries(flatOut, Table.FAN_OUT, cryo, "Faye", FAYE, 10);
            deliveries(flatOut, Table.FAN_OUT, cryo, "CometD", COMETD, 3);
            String paced = "Fan-out at 10 a second, " + transport(cryo);
            cost(paced, Table.PACED_FAN_OUT, cryo, "Socket.IO", SOCKET_IO, Bound.AT_MOST, 1);
        }
        String own = "Cryo's protocol";
        cost("Fan-out flat out, Action Cable", Table.FAN_OUT, CABLE, own, STANDALONE_DIRECT, Bound.AT_MOST, 2);
        cost("Fan-out flat out, Bayeux", Table.FAN_OUT, BAYEUX, own, STANDALONE_DIRECT, Bound.AT_MOST, 2);
        deliveries(
                "Fan-out, two nodes on Redis", Table.REDIS_FAN_OUT, STANDALONE_REDIS, "Socket.IO", SOCKET_IO_REDIS, 3);
        Figure now = new Figure(Table.REDIS_PUBLISH, STANDALONE_REDIS.title, Table.REDIS_CPU);
        Figure earlier = new Figure(Table.REDIS_PUBLISH, RELEASE_REDIS.title, Table.REDIS_CPU);
        add("Redis's CPU for a publish", Bound.AT_MOST, 0.5, " of the earlier release", ratio(now, earlier));
    }

    private void addResourceTargets() {
        for (Contender cryo : List.of(STANDALONE, STANDALONE_DIRECT)) {
            Figure many = new Figure(Table.IDLE, cryo.title, Table.idleColumn(10_000));
            Figure few = new Figure(Table.IDLE, cryo.title, Table.idleColumn(1000));
            add("10,000 idle sessions, " + transport(cryo), Bound.AT_MOST, 2, " of 1,000", ratio(many, few));
        }
        heap("Liberty", LIBERTY, LIBERTY_BARE);
        heap("Payara", PAYARA, PAYARA_BARE);
        for (String work : runs.rows(Table.SCALING)) {
            Figure large = new Figure(Table.SCALING, work, Table.LARGE);
            Figure small = new Figure(Table.SCALING, work, Table.SMALL);
            add(work, Bound.AT_MOST, 1.5, " of the smaller", ratio(large, small));
        }
    }

    private void echo(
            String name, Contender cryo, String otherName, Contender other, Bound bound, double with1, double with16) {
        cost("Echo, " + name + ", 1 in flight", Table.ECHO_1, cryo, otherName, other, bound, with1);
        cost("Echo, " + name + ", 16 in flight", Table.ECHO_16, cryo, otherName, other, bound, with16);
    }

    /** A limit on Cryo's CPU time as a share of another server's. */
    private void cost(
            String work, Table table, Contender cryo, String otherName, Contender other, Bound bound, double limit) {
        add(work, bound, limit, " of " + otherName, ratio(cpu(table, cryo), cpu(table, other)));
    }

    /** A minimum for Cryo's deliveries in a CPU second, as a multiple of another server's. */
    private void deliveries(String work, Table table, Contender cryo, String otherName, Contender other, double limit) {
        add(work, Bound.AT_LEAST, limit, " times " + otherName, ratio(cpu(table, other), cpu(table, cryo)));
    }

    private void heap(String container, Contender cryo, Contender bare) {
        Figure withCryo = new Figure(Table.MEMORY, cryo.title, Table.HEAP);
        Figure without = new Figure(Table.MEMORY, bare.title, Table.HEAP);
        add(
                "Heap of an idle session on " + container,
                Bound.AT_MOST,
                4,
                " KB above a bare endpoint",
                run -> value(run, withCryo) - value(run, without));
    }

    private static String transport(Contender standalone) {
        return standalone == STANDALONE ? "default" : "`direct`";
    }

    private static Figure cpu(Table table, Contender contender) {
        return new Figure(table, contender.title, Table.CPU);
    }

    private IntToDoubleFunction ratio(Figure numerator, Figure denominator) {
        return run -> value(run, numerator) / value(run, denominator);
    }

    private double value(int run, Figure figure) {
        return runs.value(run, figure.table(), figure.row(), figure.column());
    }

    private void add(String work, Bound bound, double limit, String unit, IntToDoubleFunction valueInRun) {
        Spread measured = runs.spread(valueInRun);
        if (measured.isEmpty()) {
            return;
        }
        long holding = measured.count(value -> bound.allows(value, limit));
        String verdict = bound.allows(measured.median(), limit) ? "yes" : "**no**";
        if (holding > 0 && holding < measured.size()) {
            verdict += " (met in " + holding + " of " + measured.size() + " runs)";
        }
        if (measured.size() < runs.count()) {
            verdict += " (measured in only " + measured.size() + " of " + runs.count() + " runs)";
        }
        String target =
                bound.words + BigDecimal.valueOf(limit).stripTrailingZeros().toPlainString() + unit;
        rows.add("| " + String.join(" | ", work, target, measured.withRange(), verdict) + " |");
    }
}
