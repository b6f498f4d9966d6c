<?xml version="1.0" encoding="UTF-8"?>
<web-fragment xmlns="https://jakarta.ee/xml/ns/jakartaee" version="6.0">
  <name>cryo</name>
  <distributable/>
  <!-- Payara takes frames of 4 MiB unless told otherwise. This is the default cryo.max-message-size and 1 MiB. -->
  <context-param>
    <param-name>org.glassfish.tyrus.servlet.incoming-buffer-size</param-name>
    <param-value>17825792</param-value>
  </context-param>
</web-fragment>
