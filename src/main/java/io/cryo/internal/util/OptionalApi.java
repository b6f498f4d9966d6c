package io.cryo.internal.util;

/** The standard APIs that a server may lack, each with what to do about it. */
public enum OptionalApi {
    CDI(
            "jakarta.enterprise.inject.spi.CDI",
            "CDI 4",
            "the feature cdi-4.0",
            "the dependency org.jboss.weld.servlet:weld-servlet-core and a WEB-INF/beans.xml"),
    WEBSOCKET(
            "jakarta.websocket.server.ServerContainer",
            "Jakarta WebSocket 2.1",
            "the feature websocket-2.1",
            "the server's WebSocket module"),
    JSON_P(
            "jakarta.json.spi.JsonProvider",
            "JSON-P",
            "the feature jsonb-3.0",
            "the dependency org.eclipse.parsson:parsson"),
    JSON_B(
            "jakarta.json.bind.spi.JsonbProvider",
            "JSON-B",
            "the feature jsonb-3.0",
            "the dependency org.eclipse.yasson:yasson"),
    VALIDATION(
            "jakarta.validation.Validation",
            "Bean Validation",
            "the feature beanValidation-3.0",
            "the dependencies org.hibernate.validator:hibernate-validator and org.glassfish.expressly:expressly"),
    MICROPROFILE_CONFIG(
            "org.eclipse.microprofile.config.ConfigProvider",
            "MicroProfile Config",
            "the feature mpConfig-3.1",
            "an implementation of it"),
    MICROPROFILE_JWT(
            "org.eclipse.microprofile.jwt.JsonWebToken",
            "MicroProfile JWT",
            "the feature mpJwt-2.1",
            "an implementation of it");

    private final String title;
    private final String onLiberty;
    private final String elsewhere;
    private final boolean present;

    OptionalApi(String className, String title, String onLiberty, String elsewhere) {
        this.title = title;
        this.onLiberty = onLiberty;
        this.elsewhere = elsewhere;
        present = isLoadable(className);
    }

    /** Whether the library's class loader finds the class. */
    public static boolean isLoadable(String className) {
        try {
            Class.forName(className, false, OptionalApi.class.getClassLoader());
            return true;
        } catch (ClassNotFoundException | LinkageError absent) {
            return false;
        }
    }

    /** Whether the API's classes are there, which does not prove that an implementation is. */
    public boolean isPresent() {
        return present;
    }

    /** Throws {@link IllegalStateException} with the remedy if the API is absent. */
    public void require(String user) {
        if (!present) {
            throw new IllegalStateException(remedy(user));
        }
    }

    /** A sentence that says who needs the API, and how to add it. */
    public String remedy(String user) {
        return user + " needs " + title + ", which this server lacks. On Liberty add " + onLiberty + "; elsewhere add "
                + elsewhere;
    }
}
