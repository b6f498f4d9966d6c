package io.cryo.internal.standalone.http;

import io.cryo.internal.config.PemFile;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.Timers;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import javax.net.ssl.SSLEngine;
import org.glassfish.grizzly.ssl.SSLEngineConfigurator;
import org.jspecify.annotations.Nullable;

/**
 * Gives each new connection the newest usable certificate in the PEM files. Open connections keep theirs. The files'
 * content is compared, because Kubernetes and certbot replace them by switching links, which file events miss.
 */
final class ReloadingTls extends SSLEngineConfigurator {
    private static final Log LOG = Log.of(ReloadingTls.class);
    private static final Duration INTERVAL = Duration.ofSeconds(2);

    private final AtomicBoolean checking = new AtomicBoolean();
    private volatile PemTls current;

    /** The last problem that was logged, so that files which stay broken are logged only once. */
    private volatile @Nullable String lastProblem;

    private ReloadingTls(PemTls first) {
        super(first.context(), false, false, false);
        current = first;
    }

    /** Watches the files until the node stops. */
    static ReloadingTls start(PemTls first, ServerContext server) {
        ReloadingTls tls = new ReloadingTls(first);
        Timers.Cancellable watch = server.timers().every(INTERVAL, () -> {
            if (tls.checking.compareAndSet(false, true)) {
                server.workers().execute(tls::check);
            }
        });
        server.onStop(watch::cancel);
        return tls;
    }

    @Override
    public SSLEngine createSSLEngine(@Nullable String peerHost, int peerPort) {
        return configure(current.context().createSSLEngine(peerHost, peerPort));
    }

    private void check() {
        try {
            reloadIfChanged();
            lastProblem = null;
        } catch (SettingException broken) {
            String problem = String.valueOf(broken.getMessage());
            if (!problem.equals(lastProblem)) {
                LOG.warn("The TLS files have changed, but the old certificate stays in use. " + problem);
            }
            lastProblem = problem;
        } finally {
            checking.set(false);
        }
    }

    private void reloadIfChanged() {
        PemTls old = current;
        PemFile keyFile = PemFile.read(old.keyFile().key(), old.keyFile().path());
        PemFile certFile = PemFile.read(old.certFile().key(), old.certFile().path());
        if (Arrays.deepEquals(content(keyFile, certFile), content(old.keyFile(), old.certFile()))) {
            return;
        }
        PemTls replacement = PemTls.of(keyFile, certFile);
        if (old.isValidNow() && !replacement.isValidNow()) {
            throw certFile.wrong("a certificate that is valid now, but " + replacement.validity());
        }
        current = replacement;
        LOG.info("Reloaded the certificate in " + certFile.path() + "; " + replacement.validity());
    }

    private static Object[] content(PemFile keyFile, PemFile certFile) {
        return Stream.of(keyFile.blocks(), certFile.blocks())
                .flatMap(List::stream)
                .map(PemFile.Block::der)
                .toArray();
    }
}
