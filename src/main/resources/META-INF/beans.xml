<?xml version="1.0" encoding="UTF-8"?>
<!-- Turns CDI on for an application that has no bean of its own. -->
<beans xmlns="https://jakarta.ee/xml/ns/jakartaee" version="4.0" bean-discovery-mode="annotated"/>
