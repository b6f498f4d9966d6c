package io.cryo.internal.broker.redis;

import java.io.IOException;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;

/**
 * The JDK's check of a server's certificate, extended in two ways. A host name may have an underscore or end in a dot,
 * which the JDK refuses whatever the certificate says. And a cluster's node may present a certificate for a host in the
 * URL, because clusters announce their nodes by IP address. The chain is always checked by the JDK.
 */
final class HostNameTrust extends X509ExtendedTrustManager {
    /** The type of a DNS name among a certificate's alternative names. */
    private static final Integer DNS_NAME = 2;

    private final X509ExtendedTrustManager jdk;
    private final List<String> clusterHosts;

    /** Trusts the given authorities or, if there are none, those in the JVM's trust store. */
    HostNameTrust(List<X509Certificate> authorities, List<String> clusterHosts) {
        this.clusterHosts = clusterHosts;
        try {
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (X509Certificate authority : authorities) {
                store.setCertificateEntry("authority-" + store.size(), authority);
            }
            TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init(authorities.isEmpty() ? null : store);
            jdk = (X509ExtendedTrustManager) factory.getTrustManagers()[0];
        } catch (GeneralSecurityException | IOException failure) {
            throw new IllegalStateException("Cannot set up TLS for Redis", failure);
        }
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        try {
            jdk.checkServerTrusted(chain, authType, engine);
        } catch (CertificateException refused) {
            List<String> hosts = new ArrayList<>(clusterHosts);
            hosts.add(engine.getPeerHost());
            if (!namesAny(chain[0], hosts)) {
                throw refused;
            }
            jdk.checkServerTrusted(chain, authType);
        }
    }

    private static boolean namesAny(X509Certificate certificate, List<String> hosts) throws CertificateException {
        Collection<List<?>> names = certificate.getSubjectAlternativeNames();
        return names != null
                && names.stream()
                        .filter(name -> DNS_NAME.equals(name.get(0)))
                        .anyMatch(name -> hosts.stream().anyMatch(host -> matches((String) name.get(1), host)));
    }

    /**
     * Whether a certificate's DNS name covers the host. A wildcard stands for exactly the first label, and needs at
     * least two labels behind it. No DNS name matches an IP address.
     */
    static boolean matches(String certified, String host) {
        String name = normalized(certified);
        String wanted = normalized(host);
        if (wanted.matches("[0-9.]*|.*:.*")) {
            return false;
        }
        int firstDot = wanted.indexOf('.');
        return name.equals(wanted)
                || (firstDot > 0
                        && wanted.lastIndexOf('.') > firstDot
                        && name.equals("*" + wanted.substring(firstDot)));
    }

    private static String normalized(String name) {
        return name.toLowerCase(Locale.ROOT).replaceFirst("\\.$", "");
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        jdk.checkServerTrusted(chain, authType, socket);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        jdk.checkServerTrusted(chain, authType);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
            throws CertificateException {
        jdk.checkClientTrusted(chain, authType, socket);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
            throws CertificateException {
        jdk.checkClientTrusted(chain, authType, engine);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String authType) throws CertificateException {
        jdk.checkClientTrusted(chain, authType);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return jdk.getAcceptedIssuers();
    }
}
