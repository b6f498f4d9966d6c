package io.cryo.internal.auth.jwt;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.util.Timers;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URI;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.stream.Stream;

/** Reads {@code cryo.jwt.*} and {@code mp.jwt.verify.*} into validators. */
public final class JwtSettings {
    /** The setting for how far an issuer's clock may be ahead. */
    public static final String CLOCK_SKEW = "cryo.jwt.clock-skew";

    public static final Duration DEFAULT_CLOCK_SKEW = Duration.ofSeconds(30);

    private static final String SECRET = "cryo.jwt.secret";
    private static final String PUBLIC_KEY = "cryo.jwt.public-key";
    private static final String JWKS_URL = "cryo.jwt.jwks-url";
    private static final String ISSUER = "cryo.jwt.issuer";
    private static final String AUDIENCE = "cryo.jwt.audience";
    private static final String AUDIENCE_CLAIM = "cryo.jwt.audience-claim";
    private static final String NAME_CLAIM = "cryo.jwt.name-claim";
    private static final String ROLES_CLAIM = "cryo.jwt.roles-claim";
    private static final String USE_MICROPROFILE = "cryo.jwt.microprofile";
    private static final String MP_KEY = "mp.jwt.verify.publickey";
    private static final String MP_LOCATION = "mp.jwt.verify.publickey.location";
    private static final String MP_ISSUER = "mp.jwt.verify.issuer";
    private static final String MP_AUDIENCES = "mp.jwt.verify.audiences";
    private static final List<String> MP_NAME_CLAIMS = List.of("upn", "preferred_username", "sub");
    private static final Set<String> LOOPBACK = Set.of("localhost", "127.0.0.1", "[::1]");

    private final Settings settings;
    private final Timers timers;
    private final Executor workers;
    private final boolean allowsHttp;
    private final Duration clockSkew;
    private final boolean hasMicroProfileKey;

    public JwtSettings(Settings settings, Timers timers, Executor workers) {
        this.settings = settings;
        this.timers = timers;
        this.workers = workers;
        allowsHttp = settings.flag("cryo.jwt.allow-http", false);
        clockSkew = settings.durationOrZero(CLOCK_SKEW, DEFAULT_CLOCK_SKEW);
        hasMicroProfileKey =
                settings.text(MP_KEY).isPresent() || settings.text(MP_LOCATION).isPresent();
    }

    /**
     * A validator for each family of settings that has a key.
     *
     * @param secret the value of {@code cryo.secret}
     * @param othersValidate whether anything else authenticates clients
     */
    public List<JwtValidator> validators(Optional<String> secret, boolean othersValidate) {
        List<JwtValidator> validators = new ArrayList<>(own(secret).stream().toList());
        if (settings.flag(USE_MICROPROFILE, hasMicroProfileKey && validators.isEmpty() && !othersValidate)) {
            validators.add(microProfile());
        }
        if (validators.isEmpty()) {
            settings.notApplicable("nothing gives a key for JWTs", AUDIENCE_CLAIM, NAME_CLAIM, ROLES_CLAIM);
        }
        return validators;
    }

    private Optional<JwtValidator> own(Optional<String> secret) {
        JwtValidator.Keys keys = new JwtValidator.Keys(List.of());
        secret.ifPresent(text -> addSecret(keys, "cryo.secret", text.getBytes(UTF_8)));
        settings.text(SECRET).ifPresent(text -> addSecret(keys, SECRET, decode(text)));
        settings.text(PUBLIC_KEY)
                .ifPresent(location -> addKeys(keys, PUBLIC_KEY, location, read(PUBLIC_KEY, location)));
        settings.text(JWKS_URL).ifPresent(url -> addRemote(keys, JWKS_URL, url, allowsHttp));
        if (keys.settings().isEmpty()) {
            settings.notApplicable(
                    "it needs cryo.secret, " + SECRET + ", " + PUBLIC_KEY + " or " + JWKS_URL, ISSUER, AUDIENCE);
            return Optional.empty();
        }
        if (!keys.settings().equals(List.of("cryo.secret"))) {
            warnIfUnchecked(AUDIENCE);
        }
        if (settings.text(ISSUER).isEmpty() && settings.text(MP_ISSUER).isPresent()) {
            settings.warn(MP_ISSUER + " does not hold for the keys of " + keys.settings() + "; set " + ISSUER + " too");
        }
        // If the application uses MicroProfile JWT, a user must have the name here that JsonWebToken.getName() gives.
        boolean usesMicroProfile =
                hasMicroProfileKey || settings.text(MP_ISSUER).isPresent();
        // AnyCable's tokens carry their identifiers in "ext".
        List<String> names = Stream.concat(
                        (usesMicroProfile ? MP_NAME_CLAIMS : List.of("sub")).stream(), Stream.of("ext"))
                .toList();
        return Optional.of(new JwtValidator(
                keys, rules(ISSUER, AUDIENCE, List.of(), Duration.ZERO, names, List.of("roles", "groups")), timers));
    }

    private JwtValidator microProfile() {
        if (!hasMicroProfileKey) {
            throw new SettingException(USE_MICROPROFILE + " needs " + MP_LOCATION + " or " + MP_KEY);
        }
        if (settings.text("mp.jwt.decrypt.key.location").isPresent()) {
            throw new SettingException(
                    "With mp.jwt.decrypt.key.location tokens are encrypted, which Cryo's validator cannot read;"
                            + " set " + USE_MICROPROFILE
                            + "=false and cryo.auth.container=true, so that the container reads them");
        }
        JwtValidator.Keys keys = new JwtValidator.Keys(listOr("mp.jwt.verify.publickey.algorithm", List.of("RS256")));
        settings.text(MP_KEY).ifPresent(text -> addKeys(keys, MP_KEY, "...", text));
        settings.text(MP_LOCATION).ifPresent(location -> {
            if (location.matches("(?i)https?:.*")) {
                // Plain HTTP is allowed, because the container's MicroProfile JWT already trusts that URL.
                addRemote(keys, MP_LOCATION, location, true);
            } else {
                addKeys(keys, MP_LOCATION, location, read(MP_LOCATION, location));
            }
        });
        warnIfUnchecked(MP_AUDIENCES);
        Duration maxAge = Duration.ofSeconds(settings.number("mp.jwt.verify.token.age", 0, 0, Integer.MAX_VALUE));
        return new JwtValidator(
                keys,
                rules(MP_ISSUER, MP_AUDIENCES, List.of("iss", "exp", "iat"), maxAge, MP_NAME_CLAIMS, List.of("groups")),
                timers);
    }

    private ClaimRules rules(
            String issuer,
            String audience,
            List<String> required,
            Duration maxAge,
            List<String> names,
            List<String> roles) {
        // One issuer's name may hold a comma, as an LDAP name does.
        List<String> issuers = Stream.concat(settings.text(issuer).stream(), settings.list(issuer).stream())
                .toList();
        return new ClaimRules(
                new ClaimRules.Expected(issuer, List.of("iss"), issuers),
                new ClaimRules.Expected(audience, listOr(AUDIENCE_CLAIM, List.of("aud")), settings.list(audience)),
                required,
                maxAge,
                listOr(NAME_CLAIM, names),
                listOr(ROLES_CLAIM, roles),
                clockSkew);
    }

    private List<String> listOr(String key, List<String> fallback) {
        List<String> given = settings.list(key);
        return given.isEmpty() ? fallback : given;
    }

    private void warnIfUnchecked(String audience) {
        if (settings.text(audience).isEmpty()) {
            settings.warn(
                    audience + " is not set, so a token that the issuer signed for another application gets in too");
        }
    }

    private static void addSecret(JwtValidator.Keys keys, String setting, byte[] secret) {
        keys.settings().add(setting);
        keys.fixed().add(new VerificationKey(JwtValidator.hmacKey(secret)));
    }

    private static byte[] decode(String secret) {
        String[] parts = secret.split(":", 2);
        try {
            byte[] bytes = switch (parts.length == 2 ? parts[0] : "") {
                case "hex" -> HexFormat.of().parseHex(parts[1]);
                case "base64" ->
                    Base64.getDecoder().decode(parts[1].replace('-', '+').replace('_', '/'));
                default -> secret.getBytes(UTF_8);
            };
            if (bytes.length > 0) {
                return bytes;
            }
        } catch (IllegalArgumentException ignored) {
            // The exception's message would quote a part of the secret.
        }
        throw new SettingException(
                "Wrong setting " + SECRET + ": what follows " + parts[0] + ": is not a key in that encoding");
    }

    private static void addKeys(JwtValidator.Keys keys, String setting, String location, String document) {
        List<VerificationKey> found = KeyDocuments.parse(setting, location, document);
        if (found.isEmpty()) {
            throw new SettingException(setting, location, "an RSA, EC or EdDSA key for signatures, but it holds none");
        }
        keys.settings().add(setting);
        keys.fixed().addAll(found);
    }

    private void addRemote(JwtValidator.Keys keys, String setting, String text, boolean httpIsAllowed) {
        SettingException wrong = new SettingException(
                setting,
                text,
                "an https URL, or an http URL on loopback;"
                        + " cryo.jwt.allow-http=true allows any other on a network that you trust");
        try {
            URL url = URI.create(text).toURL();
            if (url.getProtocol().equals("https")
                    || (url.getProtocol().equals("http") && (httpIsAllowed || LOOPBACK.contains(url.getHost())))) {
                keys.settings().add(setting);
                keys.remote().add(new RemoteKeys(setting, url, timers, workers));
                return;
            }
        } catch (MalformedURLException | IllegalArgumentException malformed) {
            wrong.initCause(malformed);
        }
        throw wrong;
    }

    /** The text of a file, or else of a resource on the class path. */
    private static String read(String setting, String location) {
        if (location.contains("-----BEGIN")) {
            throw new SettingException(
                    "Wrong setting " + setting + ": expected the path of a PEM file, not its content");
        }
        String path = location.replaceFirst("^(classpath:|file:(//(?=/))?)", "");
        try {
            if (!location.startsWith("classpath:") && Files.exists(Path.of(path))) {
                return new String(Files.readAllBytes(Path.of(path)), UTF_8);
            }
            try (InputStream resource =
                    Thread.currentThread().getContextClassLoader().getResourceAsStream(path.replaceFirst("^/", ""))) {
                if (resource == null) {
                    throw new SettingException(
                            setting,
                            location,
                            "a file with a key, but there is none at "
                                    + Path.of(path).toAbsolutePath() + " or on the class path");
                }
                return new String(resource.readAllBytes(), UTF_8);
            }
        } catch (IOException | InvalidPathException unreadable) {
            throw new SettingException(setting, location, "a file with a key, but it cannot be read: " + unreadable);
        }
    }
}
