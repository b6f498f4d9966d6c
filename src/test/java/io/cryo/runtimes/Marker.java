package io.cryo.runtimes;

import jakarta.enterprise.context.ApplicationScoped;

/** A bean that stays loaded for exactly as long as its application's class loader lives. */
@ApplicationScoped
public class Marker {}
